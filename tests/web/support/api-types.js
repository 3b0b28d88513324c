// Writes the types of the API, from the OpenAPI document of the server as it is built now.

import { mkdir, writeFile } from "node:fs/promises";

import openapiTypes, { astToString } from "openapi-typescript";

import { startServer } from "./server.js";

const server = await startServer();
const document = await fetch(`${server.url}/api/openapi.json`)
  .then((answer) => answer.json())
  .finally(server.stop);
const folder = new URL("../node_modules/.cache/", import.meta.url);
await mkdir(folder, { recursive: true });
await writeFile(new URL("api.d.ts", folder), astToString(await openapiTypes(document, { defaultNonNullable: false })));
