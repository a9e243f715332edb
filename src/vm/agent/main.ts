// The entry point inside a guest. It starts the zygote before it loads the rest of the agent, so that both Nodes get
// ready at once.

import { Zygote } from '../../runner/processes/zygote';
import { withoutCertificates } from '../protocol';

const zygote = new Zygote();
const bundleLoader = require.main?.filename as string;
zygote.inGuest = { script: bundleLoader, environment: withoutCertificates() };
zygote.start();
(require('./serve') as typeof import('./serve')).serve(zygote);
