// Remembers across runs where each download was redirected to.
import fs from 'node:fs';
import path from 'node:path';
import type { SecretMask } from '../../core/secrets.ts';

/**
 * Remembers at which URL a file was found after redirects. Without it, a link that leads to a newly signed URL each
 * time would be fetched by every run. A line is the id of the link, a space, and that URL.
 */
export class RedirectLog {
  readonly #file: string | undefined;
  readonly #targets = new Map<string, string>();

  constructor(
    stateDir: string | undefined,
    private readonly mask: SecretMask,
  ) {
    this.#file = stateDir && path.join(stateDir, 'downloads.log');
    const text = this.#file && fs.existsSync(this.#file) ? fs.readFileSync(this.#file, 'utf8') : '';
    for (const [, id = '', url = ''] of text.matchAll(/^([\da-f]{16}) (.+)$/gm)) this.#targets.set(id, url);
  }

  targetOf(id: string): string | undefined {
    const url = this.#targets.get(id);
    return url && URL.parse(this.mask.reveal(url))?.href;
  }

  async add(id: string, url: string): Promise<void> {
    const concealed = this.mask.conceal(url);
    if (this.#targets.get(id) === concealed) return;
    this.#targets.set(id, concealed);
    // The line break comes first, so that a line that a kill cut short spoils no other.
    if (this.#file) await fs.promises.appendFile(this.#file, `\n${id} ${concealed}`);
  }
}
