// Run from the project's root, so that it reaches the app.

import js from "@eslint/js";
import globals from "globals";

const parsesHtml = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "srcdoc", "write"];

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
  {
    files: ["functions/**"],
    rules: {
      "no-console": "error",
      "no-restricted-properties": ["error", ...parsesHtml.map((property) => ({ property, message: "Use h()." }))],
    },
  },
];
