// A form control for each shape of option. One that is left empty gives nothing, so the engine's default applies.

import { button, html, uniqueId } from "../../draw/dom.js";
import { named } from "../../draw/parts.js";
import { clip } from "../../draw/words.js";

/** @import { Child } from "../../draw/dom.js" */
/** @import { Option } from "../openapi.js" */

/** @typedef {{ element: HTMLElement, read: () => unknown }} Field */
/** @typedef {string[] | ((text: string) => Promise<string[]>)} Suggestions */

const PAUSE_MS = 200;
const SHOWN_ITEMS = 50;

/**
 * The control under its label and above its help.
 * @param {Option} option
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Child[]} others
 */
export function labelled({ help }, label, control, ...others) {
  const hint = html("span", { class: "help", id: uniqueId() }, help);
  control.id = uniqueId();
  control.setAttribute("aria-describedby", hint.id);
  const title = html("label", { for: control.id }, label);
  const head = control.matches("[type=checkbox]") ? html("div", "check", control, title) : [title, control];
  return html("div", "field", head, ...others, hint);
}

/**
 * @param {[value: string, label: string, help?: string][]} choices
 * @param {string} [chosen]
 */
export function menu(choices, chosen) {
  const options = choices.map(([value, label, title]) =>
    html("option", { value, title, selected: value === chosen }, clip(label, 60)),
  );
  return html("select", {}, options);
}

/**
 * @param {Option} option
 * @param {Suggestions} suggestions
 * @returns {[HTMLInputElement, HTMLElement]}
 */
function textInput({ usual }, suggestions) {
  const list = html("datalist", { id: uniqueId() });
  const input = html("input", { list: list.id, placeholder: usual, autocomplete: "off", spellcheck: "false" });
  const offer = (/** @type {string[]} */ all) => list.replaceChildren(...all.map((value) => html("option", { value })));
  if (Array.isArray(suggestions)) offer(suggestions);
  else {
    /** @type {ReturnType<typeof setTimeout> | undefined} */
    let typing;
    const refresh = () => {
      clearTimeout(typing);
      typing = setTimeout(async () => offer(await suggestions(input.value).catch(() => [])), PAUSE_MS);
    };
    for (const type of ["focus", "input"]) input.addEventListener(type, refresh);
  }
  return [input, list];
}

/**
 * Several values, each added by Enter or as a pasted line, as any other separator may be part of a name.
 * @param {Option} option
 * @param {string} label
 * @param {string[]} given
 * @param {Suggestions} suggestions
 */
function list(option, label, given, suggestions) {
  const [[input, offered], items, chips] = [textInput(option, suggestions), new Set(given), html("ul", "chips")];
  input.placeholder ||= "Enter adds one";
  const chip = (/** @type {string} */ item) => {
    const remove = button("×", () => {
      items.delete(item);
      draw();
      input.focus();
    });
    return html("li", "chip", named(item), Object.assign(remove, { ariaLabel: `Remove ${item}` }));
  };
  const draw = () => {
    const rest = items.size > SHOWN_ITEMS ? [html("li", "rest", `and ${items.size - SHOWN_ITEMS} more`)] : [];
    chips.replaceChildren(...[...items].slice(0, SHOWN_ITEMS).map(chip), ...rest);
    input.required = option.isRequired && items.size === 0;
  };
  /** @type {(event: Event, text: string) => void} */
  const add = (event, text) => {
    event.preventDefault();
    for (const line of text.split(/\r?\n/)) if (line.trim() !== "") items.add(line.trim());
    input.value = "";
    draw();
  };
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing && input.value !== "") add(event, input.value);
  });
  input.addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text") ?? "";
    if (text.includes("\n")) add(event, text);
  });
  draw();
  const read = () => {
    const all = [...new Set([...items, input.value.trim()])].filter((item) => item !== "");
    return all.length > 0 ? all : undefined;
  };
  return { element: labelled(option, label, input, offered, chips), read };
}

/**
 * A list of `attribute=value`.
 * @param {Option} option
 * @param {string} label
 * @param {object} given
 * @param {Suggestions} suggestions
 * @returns {Field}
 */
function conditions(option, label, given, suggestions) {
  const pairs = Object.entries(given).flatMap(([name, all]) => [all].flat().map((value) => `${name}=${value}`));
  const items = list({ ...option, usual: "attribute=value" }, label, pairs, suggestions);
  const read = () => {
    /** @type {Map<string, string[]>} */
    const values = new Map();
    for (const item of items.read() ?? []) {
      const [, name, value] = /^(.+?)=(.*)$/s.exec(item) ?? [];
      if (name === undefined) throw new Error(`${label}: “${clip(item, 60)}” is not of the form attribute=value.`);
      values.set(name.trim(), [...(values.get(name.trim()) ?? []), value.trim()]);
    }
    return values.size > 0 ? Object.fromEntries(values) : undefined;
  };
  return { element: items.element, read };
}

/**
 * @param {Option} option
 * @param {string} label
 * @param {unknown} given
 * @returns {Field}
 */
function savedResult(option, label, given) {
  const picker = html("input", { type: "file", accept: ".json,application/json" });
  const forget = button("Forget the saved result", () => {
    [given, picker.value, forget.hidden] = [undefined, "", true];
    picker.focus();
  });
  forget.hidden = !given;
  picker.addEventListener("change", () => (forget.hidden = false));
  const read = async () => {
    const file = picker.files?.[0];
    try {
      return file ? JSON.parse(await file.text()) : given;
    } catch (cause) {
      throw new Error(`${label}: ${file?.name} is not JSON. It takes what Download saves.`, { cause });
    }
  };
  return { element: labelled(option, label, picker, forget), read };
}

/**
 * @param {Option} option Of any shape but the maps from groups.
 * @param {string} label
 * @param {unknown} given
 * @param {Suggestions} suggestions
 * @returns {Field}
 */
export function control(option, label, given, suggestions = []) {
  const { shape, usual, isRequired } = option;
  const text = String(given ?? "");
  /** @type {(input: HTMLInputElement | HTMLSelectElement, parse: (text: string) => unknown, other?: Child) => Field} */
  const single = (input, parse, other) => ({
    element: labelled(option, label, Object.assign(input, { required: isRequired }), other),
    read: () => (input.value === "" ? undefined : parse(input.value)),
  });
  switch (shape) {
    case "flag": {
      const box = html("input", { type: "checkbox", checked: given === true });
      return { element: labelled(option, label, box), read: () => box.checked || undefined };
    }
    case "choice": {
      const first = option.choices.find(({ value }) => value === usual);
      const others = option.choices.filter((choice) => choice !== first);
      /** @type {Parameters<typeof menu>[0]} */
      const choices = others.map(({ value, help }) => [value, value, help]);
      return single(menu([["", usual || "not set", first?.help], ...choices], text), String);
    }
    case "integer":
    case "number": {
      const step = shape === "number" ? "any" : 1;
      return single(html("input", { type: "number", min: 0, step, placeholder: usual, value: text }), Number);
    }
    case "list":
      return list(option, label, [given ?? []].flat().map(String), suggestions);
    case "conditions":
      return conditions(option, label, given ?? {}, suggestions);
    case "result":
      return savedResult(option, label, given);
    default: {
      const [input, offered] = textInput(option, suggestions);
      return single(Object.assign(input, { value: text === usual ? "" : text }), String, offered);
    }
  }
}
