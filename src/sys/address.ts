import { native } from '../native/addon';

/** The address of a view's first byte. It stays valid for as long as the view is alive. */
export function addressOf(view: ArrayBufferView): bigint {
  if (!ArrayBuffer.isView(view)) throw new TypeError('addressOf: view must be a buffer view');
  return native.addressOf(view);
}
