// A directory has one name everywhere: in a binding, in a policy and in the cache. It is the URL that is fetched, or
// only the origin if that is the well-known URL.

export const DIRECTORY_PATH = '/.well-known/http-message-signatures-directory'
export const MAX_DIRECTORY_LENGTH = 1000

/**
 * Null if it is no HTTP URL, or has a password. A bare origin stands for its well-known URL, unless `isExact`.
 * The query goes: were it fetched and not named, one tenant of a service could pass for another.
 */
export function directoryName(written: string, isExact = false): string | null {
  const url = /^https?:\/\//i.test(written) ? URL.parse(written) : null
  if (!url || url.username || url.password) return null
  url.hostname = url.hostname.replace(/\.$/, '')
  const isWellKnown = url.pathname === DIRECTORY_PATH || (url.pathname === '/' && !isExact)
  const name = isWellKnown ? url.origin : url.origin + url.pathname
  return name.length > MAX_DIRECTORY_LENGTH ? null : name
}

/** The same, for what a person types. A host alone is taken to be HTTPS. */
export function typedDirectoryName(written: string): string | null {
  const text = written.trim().replace(/^"(.*)"$/, '$1')
  return directoryName(/^[\w-]+(?:\.[\w-]+)+(?:[:/]|$)/.test(text) ? `https://${text}` : text)
}

export const BAD_DIRECTORY = `Use a URL such as https://bot.example, with no password and at most ${MAX_DIRECTORY_LENGTH} characters.`

export function directoryUrl(name: string): string {
  return new URL(name).origin === name ? name + DIRECTORY_PATH : name
}
