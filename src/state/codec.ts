// Writes values as stored JSON, with markers in the place of secrets.
import { mapStrings, parseJson, stringifyJson } from '../core/json.ts';
import type { SecretMask } from '../core/secrets.ts';

/** Turns values into what is stored and back, so that no secret reaches the disk. */
export class Codec {
  constructor(readonly mask: SecretMask) {}

  pack(value: unknown, conceal = this.mask.conceal): string {
    return stringifyJson(this.mask.isEmpty ? value : mapStrings(value, conceal));
  }

  unpack<T>(text: string): T {
    const value = parseJson(text);
    return (this.mask.isEmpty ? value : mapStrings(value, this.mask.reveal)) as T;
  }

  /** The JSON text of what was packed. */
  unpackText(text: string): string {
    return this.mask.reveal(text) === text ? text : stringifyJson(this.unpack(text));
  }
}
