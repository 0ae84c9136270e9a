import { type IncomingHttpHeaders, IncomingMessage } from 'node:http'
import { unescape } from 'node:querystring'
import type { Config } from '@/lib/platform/config'
import { decodeText } from '@/lib/platform/decode-text'
import { WayleaveError } from '@/lib/platform/errors'
import { excessInJson } from '@/lib/platform/json'
import { addDefaultScope, parseBody, parseQuery, readBody } from './parameters'
import { PATHS, resumedId } from './paths'

/** The library's cookie for the authorization to resume. No browser gets it; `returnToClient` does its work. */
export const RESUME_COOKIE = 'resume'
const PASSED_ON = ['authorization', 'origin', 'access-control-request-method', 'access-control-request-headers']

/**
 * The request as the library is to see it: at PORTAL_URL whatever Host says, without the browser's cookies, and with
 * its parameters in the standard's spelling. Only the headers that are named here reach it.
 */
export async function toLibraryRequest(config: Config, request: IncomingMessage): Promise<IncomingMessage> {
  const [path = '', query = ''] = (request.url ?? '').split(/\?(.*)/s)
  const { host, protocol } = new URL(config.portalUrl)
  const copy = new IncomingMessage(request.socket)
  copy.method = request.method
  copy.url = path
  copy.headers = { host, 'x-forwarded-proto': protocol.slice(0, -1), accept: 'application/json' }
  for (const name of PASSED_ON) if (request.headers[name]) copy.headers[name] = request.headers[name]

  const resumed = resumedId(path)
  if (resumed) copy.headers.cookie = `${RESUME_COOKIE}=${resumed}`
  if (path === PATHS.authorization) {
    const parameters = parseQuery(query)
    addDefaultScope(parameters)
    copy.url = `${path}?${parameters.toString()}`
  }
  // The library has no endpoint that only authenticates a client. Introspection comes nearest, and changes nothing.
  if (path === PATHS.linkStatus) copy.url = PATHS.introspection

  if (request.method === 'POST') {
    const body = await readBody(request.iterator({ destroyOnReturn: false }))
    const { type, bytes } = libraryBody(path, body, request.headers['content-type'], copy.headers)
    Object.assign(copy.headers, { 'content-type': type, 'content-length': String(bytes.length) })
    copy.push(bytes)
  }
  copy.complete = true
  copy.push(null)
  return copy
}

/** `headers` are the library's, and may lose their Authorization. */
function libraryBody(
  path: string,
  body: Buffer,
  type: string | undefined,
  headers: IncomingHttpHeaders,
): { type: string; bytes: Buffer } {
  if (path === PATHS.registration) {
    const text = decodeText(body)
    const excess = excessInJson(text)
    if (excess) throw new WayleaveError('invalid_request', `The body is not valid JSON. ${excess}.`)
    return { type: 'application/json', bytes: Buffer.from(text) }
  }
  const parameters = parseBody(body, type)
  const publicId = idWithoutSecret(headers.authorization)
  if (publicId && (parameters.get('client_id') ?? publicId) === publicId) {
    parameters.set('client_id', publicId)
    delete headers.authorization
  }
  if (path === PATHS.deviceAuthorization) addDefaultScope(parameters)
  if (path === PATHS.linkStatus) parameters.set('token', 'none')
  return { type: 'application/x-www-form-urlencoded', bytes: Buffer.from(parameters.toString()) }
}

/** Some libraries send a public client's id as Basic, with an empty secret. */
function idWithoutSecret(authorization = ''): string | undefined {
  const pair = Buffer.from(/^Basic +(\S+)$/i.exec(authorization)?.[1] ?? '', 'base64').toString()
  return /^([!-~]+):$/.exec(unescape(pair))?.[1]
}
