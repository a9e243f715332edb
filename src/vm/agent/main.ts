// The entry point inside a guest. It starts the zygote before it loads the rest of the agent, so that both Nodes get
// ready at once.

import { Zygote } from '../../runner/processes/zygote';

const zygote = new Zygote();
const bundleLoader = require.main?.filename as string;
zygote.inGuest = { script: bundleLoader };
zygote.start();
(require('./serve') as typeof import('./serve')).serve(zygote);
