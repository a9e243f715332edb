// Landlock.

import C = require('../generated');

import { type IntLike, input, int, long } from '../arguments';
import { call } from '../call';
import type { Word } from '../struct';

/**
 * `int landlock_create_ruleset(const struct landlock_ruleset_attr *attr, size_t size, uint32_t flags)`
 * @see [landlock_create_ruleset(2)](https://man7.org/linux/man-pages/man2/landlock_create_ruleset.2.html)
 */
export function landlock_create_ruleset(attr: Word, size: IntLike, flags: IntLike): number {
  return call(C.SYS_landlock_create_ruleset, input(attr, 'attr'), long(size, 'size'), int(flags, 'flags'));
}

/**
 * `int landlock_add_rule(int ruleset_fd, enum landlock_rule_type rule_type, const void *rule_attr,
 * uint32_t flags)`
 * @see [landlock_add_rule(2)](https://man7.org/linux/man-pages/man2/landlock_add_rule.2.html)
 */
export function landlock_add_rule(
  ruleset_fd: IntLike,
  rule_type: IntLike,
  rule_attr: Word,
  flags: IntLike,
): number {
  return call(
    C.SYS_landlock_add_rule,
    int(ruleset_fd, 'ruleset_fd'),
    int(rule_type, 'rule_type'),
    input(rule_attr, 'rule_attr'),
    int(flags, 'flags'),
  );
}

/**
 * `int landlock_restrict_self(int ruleset_fd, uint32_t flags)`
 * @see [landlock_restrict_self(2)](https://man7.org/linux/man-pages/man2/landlock_restrict_self.2.html)
 */
export function landlock_restrict_self(ruleset_fd: IntLike, flags: IntLike): number {
  return call(C.SYS_landlock_restrict_self, int(ruleset_fd, 'ruleset_fd'), int(flags, 'flags'));
}
