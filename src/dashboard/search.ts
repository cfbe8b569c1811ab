// Matches a search text against a value, alike on the server and in a report.

/** Whether one of the values in `root`, at any depth, contains the text. `text` is in lower case. */
export function contains(root: unknown, text: string): boolean {
  const pending = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    if (value === null || value === undefined) continue;
    if (typeof value === 'object') for (const part of Object.values(value)) pending.push(part);
    else if (String(value).toLowerCase().includes(text)) return true;
  }
  return false;
}
