import { z } from 'zod'
import { line } from '@/lib/platform/fields'

const MAX_REDIRECT_URIS = 20
const MAX_URI_LENGTH = 500
const LOOPBACK_HOSTS = ['127.0.0.1', '[::1]', 'localhost']
/** A browser acts on these itself, or hands them to a program that is nobody's OAuth client. */
const NOT_AN_APP =
  /^(about|blob|data|file|filesystem|ftps?|intent|jar|javascript|mailto|sftp|smb|sms|ssh|tel|vbscript|view-source|wss?|chrome|ms-.*):$/

export function isLoopbackUrl(url: URL): boolean {
  return LOOPBACK_HOSTS.includes(url.hostname)
}

/** Why a browser may not be sent to `uri` with a code, or null if it may. */
function objectionTo(uri: string): string | null {
  const url = URL.parse(uri)
  // "localhost:8080/back" parses, with a scheme of "localhost".
  if (!url || !/^[^:]+:\//.test(uri)) return 'Write the whole URI, such as https://agent.example/callback.'
  if (/[^!-~]|\\/.test(uri)) return 'Percent-encode spaces, backslashes and letters outside ASCII.'
  if (uri.includes('#')) return 'Leave out the # and what follows it.'
  if (uri.includes('*')) return 'A redirect URI is matched exactly, so * cannot stand for anything. List each one.'
  if (url.username || url.password) return 'Leave out the user name and password.'
  if (NOT_AN_APP.test(url.protocol)) return `A code cannot be sent to a ${url.protocol} URI.`
  if (/^https?:$/.test(url.protocol) && !/^https?:\/\/[^/]/.test(uri)) return `Start it with ${url.protocol}//.`
  if (url.protocol === 'http:' && !isLoopbackUrl(url))
    return 'Use HTTPS. Only 127.0.0.1, [::1] and localhost may use HTTP.'
  return null
}

/** The library takes private schemes, and any port on loopback, only from a client that is `native`. */
export function applicationTypeOf(uris: readonly string[]): 'native' | 'web' {
  return uris.every((uri) => uri.startsWith('https:')) ? 'web' : 'native'
}

function isHttpsOnLoopback(uri: string): boolean {
  const url = URL.parse(uri)
  return url?.protocol === 'https:' && isLoopbackUrl(url)
}

const redirectUri = line(MAX_URI_LENGTH).superRefine((uri, check) => {
  const objection = objectionTo(uri)
  if (objection) check.addIssue(objection)
})

export const redirectUrisField = z
  .array(redirectUri, 'Give a list of URIs.')
  .max(MAX_REDIRECT_URIS, `Give at most ${MAX_REDIRECT_URIS}.`)
  .refine(
    (uris) => applicationTypeOf(uris) === 'web' || !uris.some(isHttpsOnLoopback),
    "HTTPS on loopback cannot be listed beside HTTP or an app's scheme. Use HTTP for it.",
  )
  .overwrite((uris) => [...new Set(uris)])
