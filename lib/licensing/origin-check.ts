import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { systemCode } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { decryptSecret } from '@/lib/platform/secrets'
import { findFolder } from './content-folder'
import { folderOf, ORIGIN_SECRET_HEADER, SAMPLE_ORIGIN } from './origins'
import { hostField, originField, originSecretField } from './site-schemas'
import { requireSite } from './sites'

const TIMEOUT_SECONDS = 10

export const originCheckInput = z.strictObject({
  origin: originField,
  host: hostField.optional().describe("The Host header to send, if not the origin's own."),
  origin_secret: originSecretField.optional(),
})

export const originCheckView = z
  .object({ ok: z.boolean(), status: z.int().nullable(), message: z.string() })
  .meta({ id: 'OriginCheck' })
export type OriginCheckView = z.output<typeof originCheckView>

/** Asks an origin for its home page, as the gate would, before a site is saved. */
export async function checkOrigin(context: Context, input: unknown): Promise<OriginCheckView> {
  requireStaff(context.caller, 'admin')
  return askOrigin(context, parseInput(originCheckInput, input))
}

/** The same for a saved site, with its stored secret. */
export async function checkSiteOrigin(context: Context, slug: string): Promise<OriginCheckView> {
  requireStaff(context.caller, 'admin')
  const site = await requireSite(context.db, slug)
  let secret: string | undefined
  try {
    secret = site.originSecret ? decryptSecret(context.config.secretKey, site.originSecret) : undefined
  } catch {
    return { ok: false, status: null, message: 'The shared secret was stored under another SECRET_KEY. Set a new one.' }
  }
  const host = site.preserveHost ? site.hosts[0]?.host : undefined
  return askOrigin(context, { origin: site.origin, host, origin_secret: secret })
}

async function askOrigin(
  { outbound, config }: Context,
  { origin, host, origin_secret }: z.output<typeof originCheckInput>,
): Promise<OriginCheckView> {
  if (origin === SAMPLE_ORIGIN) return { ok: true, status: null, message: 'The sample site is built in.' }
  const folder = folderOf(origin)
  if (folder !== null) {
    const found = await findFolder(config.contentDir, folder)
    return { ok: 'path' in found, status: null, message: 'path' in found ? 'The folder is there.' : found.problem }
  }
  try {
    const answer = await outbound.origins.request({
      origin,
      path: '/',
      method: 'GET',
      // A kept connection would vouch for a server that no longer takes new ones.
      reset: true,
      headers: { 'user-agent': 'Wayleave connection test', host, [ORIGIN_SECRET_HEADER]: origin_secret },
      signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
    })
    // Only the status matters, and dropping the body raises an error on it.
    answer.body.on('error', () => {}).destroy()
    const status = answer.statusCode
    return { ok: status < 400, status, message: explainStatus(status, String(answer.headers.location ?? '')) }
  } catch (error) {
    return { ok: false, status: null, message: explainFailure(error, new URL(origin)) }
  }
}

function explainStatus(status: number, location: string): string {
  if (status < 300) return `The origin answered ${status}.`
  if (status < 400) {
    const target = location.slice(0, 200) || 'another address'
    return `The origin answered ${status}, a redirect to ${target}. If it redirects every page, use that address instead.`
  }
  if (status === 401 || status === 403) {
    return `The origin refused the request with ${status}. Check the shared secret, and any firewall or password in front of it.`
  }
  if (status < 500) return `The origin answered ${status} for its home page. It may expect another Host header.`
  return `The origin was reached, but failed with ${status}. Its own log should say why.`
}

export function explainFailure(error: unknown, { host, hostname }: URL): string {
  const cause: unknown = error instanceof AggregateError ? error.errors[0] : error
  const code = systemCode(cause) ?? ''
  const { name, message } = cause instanceof Error ? cause : new Error(String(cause))
  if (code === 'ECONNREFUSED') return `Nothing is listening at ${host}. Check the port, and that the server is running.`
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return `The name ${hostname} was not found in DNS.`
  if (code === 'EHOSTUNREACH' || code === 'ENETUNREACH') return `There is no route from this server to ${hostname}.`
  if (name === 'TimeoutError' || /TIMEOUT|TIMEDOUT/.test(code)) {
    return `${host} did not answer within ${TIMEOUT_SECONDS} seconds. A firewall may be dropping the connection.`
  }
  if (/CERT|SIGNATURE/.test(code)) return `The certificate of ${host} was not accepted: ${message}.`
  if (code.startsWith('ERR_SSL') || code === 'EPROTO') return `${host} does not speak HTTPS. Try http:// instead.`
  if (code === 'ECONNRESET' || code === 'UND_ERR_SOCKET' || name === 'HTTPParserError') {
    return `${host} took the connection but gave no HTTP answer. Check the port, and whether it wants https://.`
  }
  return `${host} could not be reached: ${message}.`
}
