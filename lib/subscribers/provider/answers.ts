import type { Services } from '@/lib/platform/context'
import { Fault } from '../fault'
import { findAt } from '../field-path'
import type { System } from '../stored-system'
import { call, parseJson } from './connection'
import { faultOfStatus } from './failures'
import type { Granted } from './tokens'

/** A 401 to the reader's access token. What that means depends on the token's age, which the caller knows. */
export class TokenRefused extends Fault {
  constructor(what: string) {
    super('unreadable', `${what} answered 401 to the reader's access token.`)
  }
}

export interface Answer {
  /** What the mapping reads. Null if the status endpoint said "not a member" by its HTTP status. */
  document: unknown
  subject: string
}

const USERINFO = 'The userinfo endpoint'
const STATUS = 'The status endpoint'
const MAX_SUBJECT_LENGTH = 255

function refuseUnlessOk(what: string, status: number): void {
  if (status !== 200) throw status === 401 ? new TokenRefused(what) : faultOfStatus(what, status)
}

async function getJson(services: Services, system: System, what: string, url: string, token: string): Promise<unknown> {
  let document: unknown = null
  function inspect(status: number, body: string): string {
    if (what === STATUS && system.settings.not_member_statuses.includes(status)) return body
    refuseUnlessOk(what, status)
    document = parseJson(body)
    if (typeof document === 'object' && document !== null) return body
    throw new Fault('unreadable', `${what} answered with something other than a JSON object or list.`)
  }
  await call(services, system, { what, inspect }, async ({ openId, client }) => {
    const headers = new Headers({ accept: 'application/json' })
    await openId.fetchProtectedResource(client, token, new URL(url), 'GET', null, headers).catch((error: unknown) => {
      // A 403 that means "not a member" may come with a challenge.
      if (!(error instanceof openId.WWWAuthenticateChallengeError)) throw error
    })
  })
  return document
}

function readUserinfo(services: Services, system: System, token: string, subject: string): Promise<unknown> {
  function inspect(status: number, body: string): string {
    refuseUnlessOk(USERINFO, status)
    return body
  }
  return call(services, system, { what: USERINFO, inspect }, ({ openId, client }) =>
    openId.fetchUserInfo(client, token, subject),
  )
}

function checkedSubject(value: unknown, field: string): string {
  // JSON numbers past 2^53 lose digits, and two accounts could then look like one.
  const text = typeof value === 'string' ? value : Number.isSafeInteger(value) ? String(value) : ''
  if (text && text.length <= MAX_SUBJECT_LENGTH && !/[\p{Cc}\p{Cs}]/u.test(text)) return text
  throw new Fault('unreadable', `The answer has no usable account id in ${field}.`)
}

/** Asks about the reader whose tokens these are. `known` is the subject of a link that exists. */
export async function askAbout(services: Services, system: System, granted: Granted, known?: string): Promise<Answer> {
  const read = system.settings.protocol === 'oidc' ? askByOidc : askByOauth
  const answer = await read(services, system, granted, known)
  if (known === undefined || known === answer.subject) return answer
  throw new Fault('unreadable', 'The answer is about another account than the one that was linked.')
}

async function askByOidc(services: Services, system: System, granted: Granted, known?: string): Promise<Answer> {
  const { source, status_url } = system.settings
  const { tokens, claims } = granted
  const subject = checkedSubject(claims?.sub ?? known, 'sub')
  if (status_url) return { subject, document: await getJson(services, system, STATUS, status_url, tokens.access) }
  if (source === 'userinfo') return { subject, document: await readUserinfo(services, system, tokens.access, subject) }
  if (claims) return { subject, document: claims }
  throw new Fault('unreadable', 'The refresh brought no ID token. Read the membership from userinfo instead.')
}

async function askByOauth(services: Services, system: System, { tokens }: Granted, known?: string): Promise<Answer> {
  const { status_url, userinfo_url, subject_field } = system.settings
  const status = status_url && (await getJson(services, system, STATUS, status_url, tokens.access))
  if (status_url && userinfo_url && known !== undefined) return { subject: known, document: status }
  const person = userinfo_url ? await getJson(services, system, USERINFO, userinfo_url, tokens.access) : status
  const [id, second] = findAt(person, subject_field)
  return { subject: checkedSubject(second ? null : id?.value, subject_field), document: status_url ? status : person }
}
