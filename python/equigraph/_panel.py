"""A result's report inside a notebook's page."""

import html

# The report runs in a sandbox, which shares nothing with the notebook, so its height is asked for by message.
_TELL_HEIGHT = """<script>addEventListener("message", () => new ResizeObserver(() => parent.postMessage(
  {height: document.documentElement.getBoundingClientRect().height}, "*")).observe(document.body), {once: true})
</script>"""
_ASK_HEIGHT = """this.nextElementSibling.hidden = true;
window.addEventListener("message", ({source, data}) => {
  if (source === this.contentWindow && data.height > 0) {
    this.style.height = Math.ceil(Math.min(data.height, 4000)) + "px";
  }
});
this.contentWindow.postMessage("height", "*")"""


def panel(report: str, text: str, title: str) -> str:
    """The report in a frame, and the text for viewers that drop frames, as they do in notebooks they do not trust."""
    frame = (
        f'<iframe title="{html.escape(title)}" sandbox="allow-scripts allow-downloads" '
        f'style="width:100%;height:760px;border:0" onload="{html.escape(_ASK_HEIGHT)}" '
        f'srcdoc="{html.escape(report + _TELL_HEIGHT)}"></iframe>'
    )
    return f"<div>{frame}<pre>{html.escape(text)}</pre></div>"
