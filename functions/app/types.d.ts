// The app's types. `ems-api` is generated from the OpenAPI document by `npm run check` in tests/web.

import type { components, paths } from "ems-api";
import type { catalogue } from "./core/catalogue.js";

type Method = "get" | "post" | "put" | "patch" | "delete";
type RoutesOf<P extends keyof paths> = {
  [M in Method]: paths[P][M] extends { responses: unknown } ? `${Uppercase<M>} ${P}` : never;
}[Method];
type Operation<R> = R extends `${infer M} ${infer P extends keyof paths}` ? paths[P][Lowercase<M> & Method] : never;
type Parameters<R, Where extends string> =
  Operation<R> extends { parameters: { [_ in Where]?: infer Values } } ? NonNullable<Values> : never;
type Content<R, Type extends string> =
  Operation<R> extends { requestBody?: { content: { [_ in Type]: infer Body } } } ? NonNullable<Body> : never;
type Success<Responses> = Responses[keyof Responses & (200 | 201)];

declare global {
  type Schema = components["schemas"];

  /** A method and a path, such as `GET /api/events/{eventID}`. */
  type Route = { [P in keyof paths]: RoutesOf<P> }[keyof paths];
  type JsonBody<R> = Content<R, "application/json">;
  type FormBody<R> = Content<R, "multipart/form-data">;
  /** A key that the API does not know is an error, even in a value that is not a literal. */
  type Exactly<Given, Wanted> = Given & Wanted & Record<Exclude<keyof Given, keyof Wanted>, never>;
  type Input<R, Body = unknown> = ([Parameters<R, "path">] extends [never]
    ? { path?: never }
    : { path: Parameters<R, "path"> }) & {
    query?: Parameters<R, "query">;
    body?: Exactly<Body, JsonBody<R>>;
    form?: Exactly<Body, FormBody<R>>;
  };
  type Inputs<R, Body = unknown> = R extends `${string}{${string}` ? [Input<R, Body>] : [Input<R, Body>?];
  type AnyInput = { path?: object; query?: object; body?: unknown; form?: unknown };
  type Data<R> =
    Operation<R> extends { responses: infer Responses }
      ? Success<Responses> extends { content: { "application/json": { data: infer Value } } }
        ? Value
        : never
      : never;

  /** A key of the catalogue. */
  type Phrase = keyof typeof catalogue;
  type Child = Node | string | number | false | null | undefined | Child[];
  type Attributes = Record<string, string | number | boolean | null | undefined | ((event: Event) => unknown)>;

  /** `id` is the number in the screen's address, or 0. `signal` aborts when the screen is left. */
  type Visit = { id: number; query: URLSearchParams; signal: AbortSignal };
  type ScreenModule = { default: (visit: Visit) => Child | Promise<Child> };
  type Audience = "anyone" | "account" | Schema["Role"];
  type ScreenEntry = [path: string, audience: Audience, load: () => Promise<ScreenModule>];

  type Field = {
    label: Phrase;
    /** Shown in place of the label, for a field that is named after data. */
    name?: string | null;
    type?: "text" | "email" | "password" | "tel" | "url" | "search" | "number" | "textarea" | "checkbox" | TimeInput;
    value?: string | number | null;
    required?: boolean;
    /** Makes it a list to choose from: each value, with its words. */
    options?: [value: string, words: string][];
    hint?: string;
    /** Shares its row with its neighbour. */
    half?: boolean;
    /** How the API's messages about it begin, or their codes, if not with its name. */
    errors?: string[];
    attributes?: Attributes;
  };
  type TimeInput = "date" | "time" | "datetime-local";

  /** Not yet in TypeScript's own library, nor in Safari and Firefox. */
  var BarcodeDetector:
    | undefined
    | (new (options: { formats: string[] }) => { detect(source: HTMLVideoElement): Promise<{ rawValue: string }[]> });
}
