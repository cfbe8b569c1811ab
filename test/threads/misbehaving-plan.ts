import { isMainThread } from 'node:worker_threads';
import { PageError } from '../../src/core/errors.ts';

/** Stands in for a spider's rules: it does what the first word of the page says. */
export async function compileExtraction() {
  return {
    extract({ response }) {
      const [order] = Buffer.from(response.body.subarray(0, 20)).toString().split(' ');
      if (order === 'refuse') throw new PageError('nesting', 'too deep');
      if (order === 'throw') throw new TypeError('a bug');
      if (order === 'die') process.exit(1);
      if (order === 'flood') return { rows: [], links: Array(200).fill('x'.repeat(2 ** 20)) };
      // Like a thread on a busy machine, it takes long and uses next to no processor time.
      if (order === 'wait') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 900);
      const hoard = [];
      while (order === 'hoard') hoard.push(Array(10_000).fill(hoard.length));
      for (const end = Date.now() + 10; order === 'hang' || (order === 'slow' && Date.now() < end); );
      return { rows: [{ item: { order, isMainThread, big: 2n ** 64n } }], links: [] };
    },
  };
}
