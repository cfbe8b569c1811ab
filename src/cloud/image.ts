// Finds the spiders in a Scrapy Cloud image.
import fs from 'node:fs';
import os from 'node:os';
import { UsageError } from '../core/errors.ts';
import { didYouMean } from '../core/suggest.ts';
import { VERSION } from '../core/version.ts';
import { findSpiders } from '../spider/find.ts';
import { loadSpider, SpiderError } from '../spider/load.ts';

/** The files of the valid spiders by name, and what is wrong with the others. */
async function spidersIn(folder: string): Promise<{ files: Map<string, string>; errors: string[] }> {
  if (!fs.existsSync(folder))
    throw new UsageError(`There is no folder ${folder}. Name the spiders' folder with --spiders or CRAWL_SPIDERS.`);
  const files = new Map<string, string>();
  const errors: string[] = [];
  for (const file of await findSpiders([folder])) {
    try {
      const { name } = (await loadSpider(file)).spider;
      if (files.has(name)) errors.push(`${files.get(name)} and ${file} are both named \`${name}\`.`);
      else files.set(name, file);
    } catch (error) {
      if (!(error instanceof SpiderError)) throw error;
      errors.push(error.message);
    }
  }
  return { files, errors };
}

export async function fileOfSpider(name: string, folder: string): Promise<string> {
  const { files, errors } = await spidersIn(folder);
  const file = files.get(name);
  if (file !== undefined) return file;
  const missing = `No valid spider in ${folder} is named \`${name}\`${didYouMean(name, files.keys()) || '.'}`;
  throw new UsageError([missing, ...errors].join('\n'));
}

/** A spider that is invalid fails this command, and so the deploy, rather than a later job. */
export async function imageInfo(folder: string, withDebug: boolean) {
  const { files, errors } = await spidersIn(folder);
  if (errors.length > 0) throw new UsageError(errors.join('\n'));
  const debug = [
    `spiderfile ${VERSION}`,
    `Node.js ${process.version}`,
    `${os.type()} ${os.release()} ${os.arch()}`,
    ...[...files].map(([name, file]) => `${name}: ${file}`),
  ];
  return { project_type: 'other', spiders: [...files.keys()].sort(), ...(withDebug && { debug: debug.join('\n') }) };
}
