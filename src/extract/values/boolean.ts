// Reads a text as true or false.
const meaning = (value: boolean, words: string) => words.split(',').map((word) => [word, value] as const);

const WORDS = new Map([
  ...meaning(true, 'true,t,yes,y,on,1,checked,selected,enabled,available,in stock,instock,✓,✔,✅,☑'),
  ...meaning(true, 'ja,oui,sí,si,sì,sim,tak,ano,da,да,так,evet,igen,kyllä,ναι,はい,是,예,wahr,vrai'),
  ...meaning(false, 'false,f,no,n,off,0,unchecked,disabled,unavailable,not available,✗,✘,✕,✖,×,❌,☐'),
  ...meaning(false, 'out of stock,outofstock,not in stock,sold out,soldout'),
  ...meaning(false, 'nein,non,não,nee,nej,nei,nie,ne,nu,нет,ні,hayır,nem,ei,όχι,いいえ,否,아니요,falsch,faux'),
]);

/** The whole text must be the answer: "no reviews yet" is neither true nor false. */
export function readBoolean(text: string): boolean | undefined {
  const word = text
    .trim()
    .toLowerCase()
    .replace(/^https?:\/\/schema\.org\/|[.!]$|\ufe0f/g, '');
  return WORDS.get(word.replace(/\s+/g, ' '));
}
