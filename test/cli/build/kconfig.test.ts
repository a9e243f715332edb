// Reading Kconfig files and Makefiles.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explain } from '../../../src/vm/build/kconfig/explain';
import { evaluate, parseExpression, show, tokensOf } from '../../../src/vm/build/kconfig/expression';
import { readSymbols } from '../../../src/vm/build/kconfig/symbols';
import { readModuleOptions } from '../../../src/vm/build/module-options';
import { scratch } from '../../support/cli';

const KCONFIG = `source "arch/$(SRCARCH)/Kconfig"
config BUS
	tristate "bus"
	depends on ARCH_BUS
	help
	  depends on NOTHING

	  config SENTENCE
	    if indented
menu "Drivers"
	depends on BUS # a comment
comment "only a remark"
	depends on REMARK
config CARD
	tristate "card #1"
	depends on (A || \\
	            B) && ON
	select HELPER if ON
endmenu
config HELPER
	tristate
config PROBED
	bool "probed"
	depends on ON && $(cc-option,-mfoo=(1))
config HIDDEN
	bool "hidden" if EXPERT
choice
	prompt "rate"
config RATE_LOW
	bool "low"
config RATE_HIGH
	bool "high"
endchoice
config RATE
	int
	default 100 if RATE_LOW
	default 1000 if RATE_HIGH
config SIZE
	int "size"
	range 2 LIMIT
config WIDE
	bool "wide"
	depends on SIZE >= 16
`;
const FILES = { Kconfig: KCONFIG, 'arch/x86/Kconfig': 'config ARCH_BUS\n\tbool "arch"\n' };
const configOf = (text) => new Map(text.split(' ').map((each) => `CONFIG_${each}`.split('=')));

test.each([
  ['CARD=y', 'ON=y', 'depends on ARCH_BUS [=n] && BUS [=n] && (A [=n] || B [=n])'],
  ['CARD=y', 'ON=y ARCH_BUS=y BUS=m A=y CARD=m', 'depends on BUS [=m]'],
  ['CARD=m', 'ON=y BUS=y A=y CARD=y', 'can be a module only with MODULES [=n]'],
  ['HELPER=y', 'ON=y', 'cannot be set directly: it is selected by CARD'],
  ['HELPER=n', 'ON=y CARD=m HELPER=m', 'is selected by CARD'],
  ['PROBED=y', 'ON=y', 'depends on $(cc-option,-mfoo=(1))'],
  ['PROBED=m', 'ON=y', 'takes y or n'],
  ['HIDDEN=y', 'ON=y', 'can be set only with EXPERT [=n]'],
  ['RATE_HIGH=y', 'RATE_LOW=y', 'is one of a choice, in which RATE_LOW is on'],
  ['RATE_LOW=n', 'RATE_LOW=y', 'is one of a choice: turn on another, of RATE_HIGH'],
  ['RATE=1000', 'RATE_LOW=y', 'cannot be set directly: it follows from RATE_HIGH [=n]'],
  ['SIZE=99', 'LIMIT=64', 'must be from 2 to 64'],
  ['WIDE=y', 'SIZE=8', 'depends on SIZE [=8] >= 16'],
  ['SENTENCE=y', 'ON=y', 'is no option of this tree and architecture'],
])('%s with %s %s', (wish, config, reason) => {
  const [option, value] = `CONFIG_${wish}`.split('=');
  expect(explain(option, value, configOf(config), readSymbols(scratch(FILES), 'x86'))).toBe(reason);
});

test("a module's option is a tristate of this architecture, and one that can be set if there is one", () => {
  const tree = scratch({
    ...FILES,
    'a/Makefile':
      'obj-$(CONFIG_PROBED) += card-x.o\nobj-$(CONFIG_HELPER) += card-x.o lone.o\n#obj-$(CONFIG_BUS) += no.o',
    'b/Kbuild': 'obj-$(CONFIG_CARD)\t:= dir/ \\\n\tcard-x.o\ncard-x-$(CONFIG_BUS) += part.o\n',
    'c/Makefile': 'obj-$(subst y,$(CONFIG_CARD),$(CONFIG_BUS)) += both.o\n',
    'arch/mips/Makefile': 'obj-$(CONFIG_BUS) += foreign.o\n',
  });
  expect(Object.fromEntries(readModuleOptions(tree, 'x86', readSymbols(tree, 'x86')))).toEqual({
    both: 'CONFIG_BUS',
    card_x: 'CONFIG_CARD',
    lone: 'CONFIG_HELPER',
  });
});

test('a condition keeps its value when it is shown and read again', () => {
  const config = configOf('M=m Y=y');
  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(['N', 0], ['M', 1], ['Y', 2], ['M = m', 2], ['Y!=y', 0]),
      tie('condition').map(([text, level]) => [`!(${text})`, 2 - level]),
      fc
        .tuple(tie('condition'), tie('condition'))
        .map(([a, b]) => [`(${a[0]}) && (${b[0]})`, Math.min(a[1], b[1])]),
      fc
        .tuple(tie('condition'), tie('condition'))
        .map(([a, b]) => [`${a[0]} || ${b[0]}`, Math.max(a[1], b[1])]),
    ),
  }));
  const read = (text) => parseExpression(tokensOf(text));
  const property = fc.property(condition, ([text, level]) => {
    const shown = show(read(text), config).replace(/ \[=.\]/g, '');
    expect([evaluate(read(text), config), evaluate(read(shown), config)]).toEqual([level, level]);
  });
  fc.assert(property, { seed: 1 });
});
