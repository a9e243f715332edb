// The case's half of tidy state, done in its own process before setup.

import { skip } from '../harness/control';
import { native } from '../native/addon';
import { afterFork } from '../runtime/identity';
import type { DeclaredCase } from '../runtime/protocol';
import { applySettings } from './sysctl';

export function isolate({ namespaces, sysctl }: DeclaredCase): void {
  if (namespaces.length > 0) {
    try {
      native.enterNamespaces(...namespaces);
    } catch (error) {
      skip(`cannot make namespaces (${namespaces.join(', ')}): ${(error as Error).message}`);
    }
    afterFork();
  }
  const obstacle = applySettings(sysctl);
  if (obstacle) skip(obstacle);
}
