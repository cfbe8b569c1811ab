// The elements of RSS 2.0, and the types of their values.
// https://www.rssboard.org/rss-specification

/** An element of RSS 2.0. In a spider it is a single value, or a map of its parts, where `value` is its text. */
export interface ElementRule {
  type?: 'url' | 'date' | 'integer' | 'hour' | 'day';
  repeats?: true;
  attributes?: readonly string[];
  children?: readonly string[];
  required?: readonly string[];
  /** The part that a single value stands for, if it is not the text. */
  short?: string;
  /** It is a list, and each entry a child with this name. */
  listOf?: 'hour' | 'day';
}

type ElementRules = Readonly<Record<string, ElementRule>>;

const CATEGORY: ElementRule = { repeats: true, attributes: ['domain'] };
const CLOUD = ['domain', 'port', 'path', 'registerProcedure', 'protocol'];
const TEXT_INPUT = ['title', 'description', 'name', 'link'];

export const CHANNEL_ELEMENTS: ElementRules = {
  title: {},
  link: { type: 'url' },
  description: {},
  language: {},
  copyright: {},
  managingEditor: {},
  webMaster: {},
  pubDate: { type: 'date' },
  lastBuildDate: { type: 'date' },
  category: CATEGORY,
  generator: {},
  docs: { type: 'url' },
  cloud: { attributes: CLOUD, required: CLOUD, short: 'domain' },
  ttl: { type: 'integer' },
  image: { children: ['url', 'title', 'link', 'width', 'height', 'description'], required: ['url'], short: 'url' },
  rating: {},
  textInput: { children: TEXT_INPUT, required: TEXT_INPUT, short: 'title' },
  skipHours: { listOf: 'hour' },
  skipDays: { listOf: 'day' },
};

export const ITEM_ELEMENTS: ElementRules = {
  title: {},
  link: { type: 'url' },
  description: {},
  author: {},
  category: CATEGORY,
  comments: { type: 'url' },
  enclosure: { attributes: ['url', 'length', 'type'], required: ['url'], short: 'url' },
  guid: { attributes: ['isPermaLink'] },
  pubDate: { type: 'date' },
  source: { attributes: ['url'], required: ['url'] },
};

/** The types of attributes and children, which mean the same wherever they are. */
export const PART_TYPES: Readonly<Record<string, ElementRule['type']>> = {
  url: 'url',
  link: 'url',
  length: 'integer',
  port: 'integer',
  width: 'integer',
  height: 'integer',
};

/** Prefixes that need no entry in `namespaces`. */
export const KNOWN_NAMESPACES: Readonly<Record<string, string>> = {
  atom: 'http://www.w3.org/2005/Atom',
  content: 'http://purl.org/rss/1.0/modules/content/',
  dc: 'http://purl.org/dc/elements/1.1/',
  itunes: 'http://www.itunes.com/dtds/podcast-1.0.dtd',
  media: 'http://search.yahoo.com/mrss/',
};

export const ruleOf = (rules: ElementRules, name: string): ElementRule | undefined =>
  Object.hasOwn(rules, name) ? rules[name] : undefined;

const DAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
const ISO_DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?$/;
const MAIL_DATE = /^(?:\w{3}, )?\d\d? \w{3} \d{2,4} \d\d:\d\d(?::\d\d)? (?:[A-Z]{1,3}|[+-]\d{4})$/;

/** Only the two forms that mean the same in every place: `Date.parse` alone would guess at anything. */
export function timeOf(text: string): number {
  const iso = ISO_DATE.exec(text);
  if (iso) return Date.parse(text.replace(' ', 'T') + (text.length > 10 && !iso[1] ? 'Z' : ''));
  return MAIL_DATE.test(text) ? Date.parse(text) : Number.NaN;
}

interface ValueType {
  /** Shown after "must be" in a message. */
  wanted: string;
  /** As the feed has it, or undefined if it is not of this type. */
  read(text: string, base?: string): string | undefined;
}

export const VALUE_TYPES: Record<NonNullable<ElementRule['type']>, ValueType> = {
  url: {
    wanted: 'a URL, such as https://news.example/',
    read(text, base) {
      const url = URL.parse(text, base);
      if (!url || !/^(https?|ftp|mailto):$/.test(url.protocol)) return undefined;
      return Object.assign(url, { username: '', password: '' }).href;
    },
  },
  date: {
    wanted: 'a date, such as 2026-03-04 or 2026-03-04T09:30:00Z',
    read: (text) => (Number.isNaN(timeOf(text)) ? undefined : new Date(timeOf(text)).toUTCString()),
  },
  integer: { wanted: 'a whole number', read: (text) => (/^\d+$/.test(text) ? text : undefined) },
  hour: { wanted: 'an hour from 0 to 23', read: (text) => (/^(1?\d|2[0-3])$/.test(text) ? text : undefined) },
  day: {
    wanted: 'a day of the week, such as Sunday',
    read: (text) => DAYS.find((day) => day.toLowerCase() === text.toLowerCase()),
  },
};
