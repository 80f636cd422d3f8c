// The options of queries and of files, as the engine describes them. So a form has each one as soon as it exists.

import { call } from "./api.js";

/**
 * @typedef {object} JsonSchema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {JsonSchema[]} [anyOf]
 * @property {JsonSchema[]} [oneOf]
 * @property {(string | null)[]} [enum]
 * @property {string | null} [const]
 * @property {JsonSchema | boolean} [additionalProperties]
 * @property {Record<string, JsonSchema>} [properties]
 * @property {string[]} [required]
 * @property {string} [description]
 * @property {unknown} [default]
 */
/**
 * @typedef {object} Description
 * @property {{ schemas: Record<string, JsonSchema> }} components
 * @property {Record<string, { post: { parameters: { name: string, description: string, schema: JsonSchema }[] } }>} paths
 */
/**
 * `ranges` and `counts` are maps from groups, `conditions` one from attributes to lists, and `result` a saved result.
 * @typedef {"flag" | "choice" | "integer" | "number" | "text" | "list" | "ranges" | "counts" | "conditions" | "result"} Shape
 */
/**
 * @typedef {object} Option
 * @property {string} name
 * @property {Shape} shape
 * @property {string} help
 * @property {string} usual The default, as text.
 * @property {{ value: string, help?: string }[]} choices
 * @property {boolean} isRequired
 */

const DEFAULT_IN_HELP = /\s*\[default: ([^\]]*)\]/;

/** @type {Description | undefined} */
let description;

/** @returns {Promise<Description>} */
async function described() {
  return (description ??= await call("GET", "openapi.json"));
}

/**
 * The plain schemas that one allows, but for null.
 * @param {JsonSchema} schema
 * @returns {JsonSchema[]}
 */
function alternatives(schema) {
  if (schema.$ref) return alternatives(description?.components.schemas[schema.$ref.replace(/.*\//, "")] ?? {});
  const several = schema.anyOf ?? schema.oneOf ?? schema.enum?.map((value) => ({ const: value }));
  if (several) return several.flatMap(alternatives);
  const types = schema.const === null ? [] : [schema.type].flat();
  return types.filter((type) => type !== "null").map((type) => ({ ...schema, type }));
}

/**
 * @param {JsonSchema} schema
 * @returns {Shape}
 */
function shapeOf(schema) {
  const all = alternatives(schema);
  const has = (/** @type {string} */ type) => all.some((own) => own.type === type);
  if (all.length > 0 && all.every((own) => own.const !== undefined)) return "choice";
  if (has("object")) {
    const values = all[0].additionalProperties;
    if (typeof values !== "object") return "result";
    return shapeOf(values) === "integer" ? "counts" : values.type === "array" ? "ranges" : "conditions";
  }
  if (has("array")) return "list";
  if (has("boolean")) return "flag";
  return has("string") ? "text" : has("integer") ? "integer" : has("number") ? "number" : "text";
}

/**
 * @param {string} name
 * @param {JsonSchema} schema
 * @param {boolean} isRequired
 * @returns {Option}
 */
function optionOf(name, schema, isRequired) {
  const [shape, text] = [shapeOf(schema), (schema.description ?? "").replace(/\s+/g, " ")];
  const choices = alternatives(schema).flatMap((own) => (own.const ? { value: own.const, help: own.description } : []));
  const usual = ["string", "number"].includes(typeof schema.default) ? schema.default : DEFAULT_IN_HELP.exec(text)?.[1];
  const help = text.replace(DEFAULT_IN_HELP, "").replace(/; may repeat(?=$|\.)/, "");
  return { name, shape, help, usual: String(usual ?? ""), choices, isRequired };
}

/** @returns {Promise<Map<string, Option[]>>} The options of each kind of query. */
export async function queryOptions() {
  const kinds = ((await described()).components.schemas.Query.oneOf ?? []).map((variant) => {
    const [{ properties = {}, required = [] }] = alternatives(variant);
    const fields = Object.entries(properties).filter(([name]) => name !== "kind");
    const options = fields.map(([name, schema]) => optionOf(name, schema, required.includes(name)));
    return /** @type {const} */ ([String(variant.properties?.kind.const), options]);
  });
  return new Map(kinds);
}

/** The options for reading a file. */
export async function readingOptions() {
  const { parameters } = (await described()).paths["/v1/events/preview"].post;
  return parameters.map(({ name, description, schema }) => optionOf(name, { ...schema, description }, false));
}
