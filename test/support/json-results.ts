import { JsonResultsReader } from '../../src/report/json-format';

export function parseJsonResults(text, source) {
  const cases = [];
  const reader = new JsonResultsReader(source, { onCase: (result) => cases.push(result) });
  reader.write(text);
  return { ...reader.end(), cases };
}
