import type { ClientMetadata } from 'oidc-provider'
import { requireSignedIn } from '@/lib/platform/caller'
import { SECOND_MS } from '@/lib/platform/clock'
import { fieldError } from '@/lib/platform/errors'
import type { OauthRecord } from '@/lib/platform/generated/client'
import { type Counter, countAttempt, giveAttemptBack, networkOf } from '@/lib/platform/throttle'
import { type Ask, type AskedParameters, allowAsk, type Decision, findAskingClient, type Visitor } from './consent'
import { hasExpired, hashUserCode, recordDecision } from './records'

const CODE_LETTERS = 8
const ANSWERED = 'This code has already been answered. Ask the agent for a new one.'

interface StoredDeviceCode {
  iat: number
  params: AskedParameters
  deviceInfo: { document?: ClientMetadata }
}

export interface DeviceRequest extends Ask {
  /** As the agent shows it. */
  userCode: string
  record: OauthRecord
}

/** The unanswered request that a typed code names. Only a signed-in person may look, and wrong guesses are counted. */
export async function findDeviceRequest(visitor: Visitor, typed: string): Promise<DeviceRequest> {
  const user = requireSignedIn(visitor.caller)
  const letters = typed
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[^\p{L}\p{N}]/gu, '')
  if (letters.length !== CODE_LETTERS) throw wrongCode(`A code has ${CODE_LETTERS} letters, such as BCDF-GHJK.`)

  const counters: Counter[] = [
    ['wrong_user_code_by_user', user.id],
    ['wrong_user_code_by_address', networkOf(user)],
  ]
  await countAttempt(visitor, ...counters)
  const record = await visitor.db.oauthRecord.findUnique({ where: { userCodeHash: hashUserCode(visitor, letters) } })
  if (!record) throw wrongCode('No agent is waiting with this code. Check it against the one that the agent shows.')
  await giveAttemptBack(visitor, ...counters)

  if (record.decidedAt) throw wrongCode(ANSWERED)
  if (hasExpired(visitor, record)) throw wrongCode('This code has expired. Ask the agent for a new one.')
  const { iat, params, deviceInfo } = record.payload as unknown as StoredDeviceCode
  const client = await findAskingClient(visitor, params, deviceInfo.document)
  if (!client) throw wrongCode('The publisher does not accept this agent.')
  return { record, client, params, askedAtMs: iat * SECOND_MS, userCode: `${letters.slice(0, 4)}-${letters.slice(4)}` }
}

/** The agent learns of it at its next poll. */
export async function decideDevice(visitor: Visitor, typed: string, decision: Decision): Promise<void> {
  const request = await findDeviceRequest(visitor, typed)
  const answer = decision.isAllowed
    ? await allow(visitor, request, decision)
    : { error: 'access_denied', errorDescription: 'The person declined.' }
  const linkId = 'grantId' in answer ? answer.grantId : null
  if (!(await recordDecision(visitor, request.record, answer, linkId))) throw wrongCode(ANSWERED)
}

/** The fields of the library's device code that its token endpoint reads. */
interface Approval extends Pick<AskedParameters, 'scope' | 'resource'> {
  accountId: string
  grantId: string
  authTime: number
}

async function allow(visitor: Visitor, request: DeviceRequest, decision: Decision): Promise<Approval> {
  const { link, authTime } = await allowAsk(visitor, request, decision, 'device')
  const { scope, resource } = request.params
  return { accountId: link.subject, grantId: link.id, authTime, scope, resource }
}

function wrongCode(message: string): Error {
  return fieldError('user_code', message)
}
