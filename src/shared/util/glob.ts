/** Matches a whole name against `*`, `?` and `[set]`. Unlike in paths, no character is special to `*`. */
export function globMatcher(glob: string): (name: string) => boolean {
  const source = glob.replace(/\[[!^]?[^\]]+\]|\*+|[?\\^$.+()|[\]{}]/g, (token) => {
    if (token[0] === '*') return '.*';
    if (token === '?') return '.';
    return token.length > 1 ? token.replaceAll('\\', '\\\\').replace(/^\[!/, '[^') : `\\${token}`;
  });
  let pattern: RegExp | undefined;
  try {
    pattern = new RegExp(`^${source}$`, 's');
  } catch {
    // Such as `[z-a]`: it can still be a name.
  }
  return (name) => name === glob || (pattern?.test(name) ?? false);
}
