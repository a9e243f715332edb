// Optional tools. A test that lacks one skips and says which, except in CI, where all must be there.

import { spawnSync } from 'node:child_process';
import { test } from 'vitest';

export const NAMESPACES = 'unshare -rmnpf --mount-proc true # user namespaces';
export const PYTHON_YAML = "/usr/bin/python3 -c 'import yaml' # python3-yaml";

/** A tool is a program's name, or a shell command that succeeds where the tool is present and names it in a comment. */
export const has = (tool) =>
  spawnSync('sh', ['-c', tool.includes(' ') ? tool : `command -v ${tool}`]).status === 0;

/** `context` is the one that vitest gives a test. */
export function needs(context, ...tools) {
  const missing = tools.find((tool) => !has(tool))?.replace(/.* # /, '');
  if (missing && process.env.CI) throw new Error(`CI lacks a tool: ${missing}`);
  if (missing) context.skip(`needs: ${missing}`);
}

/** A `test` for which these tools must be there. */
export function testWith(...tools) {
  const check = ({ skip }, use) => {
    needs({ skip }, ...tools);
    return use();
  };
  return test.extend({ tools: [check, { auto: true }] });
}
