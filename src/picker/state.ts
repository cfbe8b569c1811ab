// The state of the picker after each action: the clicks so far, and the spider that they give.
import type { Element } from 'domhandler';
import type { ParsedPage, SearchRoot } from '../authoring/infer/page.ts';
import type { PageKind, SpiderDraft } from '../authoring/new/draft.ts';
import type { ChosenField } from '../authoring/new/fields.ts';
import type { Site } from '../authoring/new/site.ts';
import { draftFromPicks, rootsOf } from '../authoring/picked/draft.ts';
import type { PickedField, Place } from '../authoring/picked/picks.ts';
import { CrawlError } from '../core/errors.ts';
import type { Take } from './api.ts';
import { labelOfTake, placeOf } from './takes.ts';

/** Its right places are the clicked elements, from which `take` leads to the values. */
export interface ClickedField extends PickedField {
  id: number;
  take: Take;
  isDetail: boolean;
  /** The name is still the picker's, and may follow what the field takes. */
  isSuggested: boolean;
}

/** It is never changed, so that undoing is going back to an earlier one. */
export interface Clicks {
  start: ParsedPage;
  shown: ParsedPage;
  kind?: PageKind;
  fields: ClickedField[];
  next?: Element | false;
  more?: Element;
  detail?: { link: Place; page: ParsedPage };
}

export interface State extends Clicks {
  /** Absent until there is a field. */
  draft?: SpiderDraft;
}

function pickedField(field: ClickedField): PickedField {
  const right = field.right.map((clicked) => {
    const place = placeOf(clicked, field.take);
    if (!place) throw new CrawlError(`That has no ${labelOfTake(field.take).toLowerCase()} for \`${field.name}\`.`);
    return place;
  });
  return { ...field, right: right as PickedField['right'] };
}

export async function stateOf(clicks: Clicks, site: Site): Promise<State> {
  const { start, kind, next, more, detail } = clicks;
  if (clicks.fields.length === 0) return { start, shown: start, kind, fields: [] };
  const fieldsOf = (isDetail: boolean) => clicks.fields.filter((field) => field.isDetail === isDetail).map(pickedField);
  const picks = {
    page: start,
    kind,
    next,
    more,
    fields: fieldsOf(false),
    detail: detail && { ...detail, fields: fieldsOf(true) },
  };
  const state = { ...clicks, draft: await draftFromPicks(picks, site) };
  const isStillUsed = [...state.draft.pages, ...(state.draft.detail?.pages ?? [])].includes(clicks.shown);
  return isStillUsed ? state : { ...state, shown: start };
}

export const showsDetail = ({ draft, shown, start }: State): boolean =>
  shown !== start && draft?.detail?.pages.includes(shown) === true;

/** The rows of the page that is shown, or that whole page. */
export function shownRoots(state: State): Promise<SearchRoot[]> {
  return rootsOf({ pages: [state.shown], list: showsDetail(state) ? undefined : state.draft?.list });
}

export function choiceFor({ draft }: State, { name, isDetail }: ClickedField): ChosenField | undefined {
  return (isDetail ? draft?.detail : draft)?.choices.find(({ example }) => example.name === name);
}
