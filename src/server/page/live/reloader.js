// Fetching what a card draws, again after changes, at a pace that the engine and the browser hardly notice.

const [LEAST_PAUSE_MS, MOST_PAUSE_MS] = [1000, 30_000];
/** A load is followed by a pause so many times as long. */
const PAUSE_FACTOR = 10;

export class Reloader {
  #load;
  #isStale = false;
  #isUrgent = true;
  #isLoading = false;
  #isSeen = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #pause;
  #watcher = new IntersectionObserver((entries) => {
    this.#isSeen = entries[entries.length - 1].isIntersecting;
    this.#run();
  });

  /**
   * @param {Element} element While this is out of sight, only the first load and urgent ones are done.
   * @param {() => Promise<void>} load
   */
  constructor(element, load) {
    this.#load = load;
    this.#watcher.observe(element);
  }

  /** @param {boolean} isUrgent Somebody waits for it, so it skips the pause. */
  request(isUrgent = false) {
    this.#isStale = true;
    this.#isUrgent ||= isUrgent;
    this.#run();
  }

  /** Does a load that is still owed, as after the page was paused. */
  resume() {
    this.#run();
  }

  stop() {
    this.#watcher.disconnect();
    this.#isSeen = this.#isUrgent = false;
  }

  async #run() {
    const isHeld = this.#pause !== undefined || document.body.dataset.state !== "live";
    const isDue = this.#isUrgent || (this.#isSeen && !isHeld);
    if (!this.#isStale || this.#isLoading || !isDue) return;
    [this.#isStale, this.#isUrgent, this.#isLoading] = [false, false, true];
    clearTimeout(this.#pause);
    const start = performance.now();
    // The page's status already tells of an engine that is away.
    await this.#load().catch(() => (this.#isStale = true));
    this.#isLoading = false;
    const resume = () => {
      this.#pause = undefined;
      this.#run();
    };
    const pause = Math.min(MOST_PAUSE_MS, PAUSE_FACTOR * (performance.now() - start));
    this.#pause = setTimeout(resume, Math.max(LEAST_PAUSE_MS, pause));
    this.#run();
  }
}
