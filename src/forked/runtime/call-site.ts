import type { Site } from '../../shared/protocol';

const asFrames = (_: Error, frames: NodeJS.CallSite[]): NodeJS.CallSite[] => frames;

/** Where `callee` was called from. */
export function callSite(callee: CallableFunction): Site | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  // A frozen `Error` costs the location, but must not throw before a failure is recorded.
  if (!Reflect.set(Error, 'prepareStackTrace', asFrames)) return;
  // A built-in such as `forEach` may stand in between.
  Error.stackTraceLimit = 2;
  const trace = { stack: [] as NodeJS.CallSite[] };
  Error.captureStackTrace(trace, callee);
  const frame = trace.stack.find((each) => each.getFileName());
  Error.prepareStackTrace = prepareStackTrace;
  Error.stackTraceLimit = stackTraceLimit;
  if (!frame) return;
  return {
    file: frame.getFileName() ?? '',
    line: frame.getLineNumber() ?? 1,
    column: frame.getColumnNumber() ?? 1,
  };
}
