// Enters a case's namespaces and sets its values, in its own process before setup.

import { native } from '../../shared/addon';
import type { DeclaredCase } from '../../shared/protocol';
import { applySettings } from '../../shared/sysctl';
import { skip } from '../harness/control';
import { afterFork } from './identity';

export function isolate({ namespaces, sysctl }: DeclaredCase): void {
  if (namespaces.length > 0) {
    try {
      native.enterNamespaces(...namespaces);
    } catch (error) {
      skip(`cannot make namespaces (${namespaces.join(', ')}): ${(error as Error).message}`);
    }
    afterFork();
  }
  const reason = applySettings(sysctl);
  if (reason) skip(reason);
}
