// All tests in Chromium. They are in one process, so that they share the browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { problems } from "./browser";
import "./using";
import "./opening";
import "./touch";
import "./keyboard";
import "./teaching";
import "./keeping";

test("in all of that, there was no request and no error", () => {
  assert.deepEqual(problems, []);
});
