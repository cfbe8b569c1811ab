// Writes the elements of a feed as XML.
import { type Tally, tally } from '../../core/item.ts';
import { hasValue, isObject, type Json, type JsonObject, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { xmlAttribute, xmlText } from '../formats/markup.ts';
import { nameProblem } from './check.ts';
import { type ElementRule, PART_TYPES, ruleOf, VALUE_TYPES } from './elements.ts';

/** Scraped maps that nest deeper than any extension does are written as JSON text. */
const MOST_DEPTH = 16;

const tag = (name: string, attributes: string, content: string) =>
  content ? `<${name}${attributes}>${content}</${name}>` : `<${name}${attributes}/>`;

/** Writes the elements of a channel or an item. What is empty is left out; what does not fit is counted too. */
export class ElementWriter {
  /** By element. */
  readonly rejected: Tally = {};
  readonly usedPrefixes = new Set<string>();

  constructor(private readonly prefixes: readonly string[]) {}

  /** One line for each element. URLs are resolved against `base`. */
  lines(elements: JsonObject, rules: Readonly<Record<string, ElementRule>>, base: string | undefined): string[] {
    return Object.entries(elements).flatMap(([name, value]) => {
      const rule = ruleOf(rules, name);
      if (!rule) return this.#extension(name, value, 0);
      const values = toList<Json>(value).filter(hasValue);
      if (values.length === 0) return [];
      const { listOf } = rule;
      if (listOf)
        return tag(name, '', values.flatMap((entry) => this.#standard(listOf, entry, { type: listOf }, base)).join(''));
      const isPlainText = !rule.type && !rule.attributes && !rule.children;
      const each = rule.repeats ? values : isPlainText ? [values.map(toText).join(', ')] : values.slice(0, 1);
      return each.flatMap((entry) => this.#standard(name, entry, rule, base));
    });
  }

  #standard(name: string, value: Json, rule: ElementRule, base: string | undefined): string[] {
    const main = rule.short ?? 'value';
    const given = isObject(value) ? value : { [main]: value };
    const read = (part: string) => {
      const text = toText(given[part]).trim();
      const type = part === 'value' ? rule.type : PART_TYPES[part];
      const isNumberAsUrl = type === 'url' && typeof given[part] !== 'string';
      if (!text || isNumberAsUrl) return undefined;
      return type ? VALUE_TYPES[type].read(text, base) : text;
    };
    if ([main, ...(rule.required ?? [])].some((part) => read(part) === undefined)) {
      if (hasValue(given[main]) || !(main in given)) tally(this.rejected, name);
      return [];
    }
    const written = (parts: readonly string[] | undefined, write: (part: string, text: string) => string) =>
      (parts ?? []).reduce((all, part) => all + (read(part) === undefined ? '' : write(part, read(part) ?? '')), '');
    const children = written(rule.children, (part, text) => tag(part, '', xmlText(text)));
    return [tag(name, written(rule.attributes, xmlAttribute), rule.short ? children : xmlText(read(main) ?? ''))];
  }

  /** In a map, `value` is the text, a prefixed key is a child, and any other key, or one after `@`, an attribute. */
  #extension(name: string, value: Json, depth: number): string[] {
    return toList<Json>(value).flatMap((entry) => {
      if (!hasValue(entry)) return [];
      this.#use(name);
      if (!isObject(entry) || depth >= MOST_DEPTH || !this.#hasXmlNames(entry))
        return tag(name, '', xmlText(toText(entry)));
      let [attributes, content] = ['', ''];
      for (const [key, part] of Object.entries(entry).filter(([, part]) => hasValue(part))) {
        if (key === 'value') content += xmlText(toText(part));
        else if (key.includes(':') && !key.startsWith('@')) content += this.#extension(key, part, depth + 1).join('');
        else attributes += xmlAttribute(this.#use(key.replace(/^@/, '')), toText(part));
      }
      return attributes || content ? tag(name, attributes, content) : [];
    });
  }

  #hasXmlNames(map: JsonObject): boolean {
    const names = Object.keys(map).map((key) => key.replace(/^@/, ''));
    return new Set(names).size === names.length && !names.some((name) => nameProblem(name, this.prefixes));
  }

  #use(name: string): string {
    if (name.includes(':')) this.usedPrefixes.add(name.slice(0, name.indexOf(':')));
    return name;
  }
}
