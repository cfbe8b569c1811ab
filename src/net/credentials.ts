// Reads the user and password of a URL, and encodes them for basic authentication.

export interface Credentials {
  user: string;
  password: string;
}

/** Decodes what is escaped, and leaves a stray `%` as it is. */
const unescapePercents = (text: string) =>
  text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

export function credentialsOf({ username, password }: URL): Credentials | undefined {
  return username || password ? { user: unescapePercents(username), password: unescapePercents(password) } : undefined;
}

export const basicAuthorization = ({ user, password }: Credentials): string =>
  `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
