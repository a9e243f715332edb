// `--filter 'speed>slow, feature=net/*'`, with KUnit's operators: a case must satisfy every term.

import { type Attributes, SPEEDS } from '../../shared/metadata';
import { ORDERS } from '../../shared/needs';
import { globMatcher } from '../../shared/util/glob';
import { UserError } from '../../shared/util/user-error';

type Predicate = (attributes: Attributes) => boolean;

const BUILT_IN = ['speed', 'description', 'feature'];

function speedTerm(operator: string, wanted: string): Predicate {
  const rank = (speed: string) => (SPEEDS as readonly string[]).indexOf(speed);
  if (rank(wanted) < 0)
    throw new UserError(`--filter: a speed is one of ${SPEEDS.join(', ')}, not '${wanted}'`);
  return ({ speed = 'normal' }) => ORDERS[operator].includes(Math.sign(rank(speed) - rank(wanted)));
}

function orderTerm(name: string, operator: string, wanted: string, all: Attributes[]): Predicate {
  if (wanted === '' || Number.isNaN(Number(wanted)) || !all.some((each) => typeof each[name] === 'number')) {
    throw new UserError(`--filter: ${operator} compares speeds and numbers; use = or != with ${name}`);
  }
  return ({ [name]: value }) =>
    typeof value === 'number' && ORDERS[operator].includes(Math.sign(value - Number(wanted)));
}

function equalityTerm(name: string, wanted: string, all: Attributes[]): Predicate {
  const matches = globMatcher(wanted);
  const isBelow = name === 'feature' ? globMatcher(`${wanted}/*`) : () => false;
  // As in KUnit, an attribute that is not set is false or empty.
  const unset = all.some((each) => typeof each[name] === 'boolean') ? false : '';
  return ({ [name]: value = unset }) => matches(String(value)) || isBelow(String(value));
}

function parseTerm(term: string, all: Attributes[]): Predicate {
  const match = /^([^<>=!\s]+)\s*(<=|>=|!=|<|>|=)\s*([^<>=].*|)$/s.exec(term);
  if (!match) throw new UserError(`--filter: '${term}' is not NAME, one of = != < <= > >=, and a value`);
  const [, name, operator, wanted] = match;
  if (!BUILT_IN.includes(name) && !all.some((each) => Object.hasOwn(each, name))) {
    throw new UserError(`--filter: no case has an attribute '${name}'`);
  }
  if (name === 'speed') return speedTerm(operator, wanted);
  if (operator !== '=' && operator !== '!=') return orderTerm(name, operator, wanted, all);
  const isEqual = equalityTerm(name, wanted, all);
  return (attributes) => isEqual(attributes) === (operator === '=');
}

/** `all` are the attributes of every case, which tell a misspelt name from one that is merely unset. */
export function attributeFilter(filters: string[], all: Attributes[]): Predicate {
  const terms = filters.flatMap((filter) => filter.split(',')).map((term) => parseTerm(term.trim(), all));
  return (attributes) => terms.every((holds) => holds(attributes));
}
