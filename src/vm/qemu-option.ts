/** Within one of QEMU's options, a lone comma ends the value. */
export const optionValue = (text: string): string => text.replaceAll(',', ',,');
