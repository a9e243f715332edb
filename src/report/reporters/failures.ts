// `pretty`, without the cases that have nothing to answer for.

import { pretty } from './pretty';
import type { ReporterFactory } from './reporter';

export const create: ReporterFactory = (sink) => pretty(sink, true);
