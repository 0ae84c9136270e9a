import { createHmac } from 'node:crypto'
import type { OutgoingHttpHeaders } from 'node:http'
import { encode } from 'next-auth/jwt'
import { createAgentClient } from '@/lib/identity/agents/clients/changes'
import { unlink } from '@/lib/identity/agents/links'
import { AGENT_SCOPES } from '@/lib/identity/agents/scopes'
import { createApiToken, revokeApiToken } from '@/lib/identity/api-tokens'
import { portalCookie } from '@/lib/identity/cookies'
import { changeIdentity } from '@/lib/identity/identity-change'
import { createLabToken } from '@/lib/identity/lab-tokens'
import { endOtherSignIns, openSignIn } from '@/lib/identity/sign-ins'
import { createClient, revokeClient } from '@/lib/licensing/clients/changes'
import { createKey, revokeKey } from '@/lib/licensing/key-changes'
import type { Context } from '@/lib/platform/context'
import { deriveKey } from '@/lib/platform/secrets'
import { linkAgent } from '../agents'
import { sign } from '../airpay/rules'
import { furnishWithDelivery } from '../bulk'
import type { furnish } from '../furnish'
import type { marketOn } from '../market'
import type { Proof, Who } from './rule'

export const METRICS_TOKEN = 'a-metrics-token-for-the-walk'

type Market = Awaited<ReturnType<typeof marketOn>>
type Shown = OutgoingHttpHeaders | ((body: string) => OutgoingHttpHeaders)

const bearer = (secret: string) => ({ authorization: `Bearer ${secret}` })
const basic = (id: string, secret: string | null) => ({ authorization: `Basic ${btoa(`${id}:${secret}`)}` })

/** Everyone who tries the doors. `headersOf` gives what one of them shows, or null if they have no such thing. */
export async function makeCallers(market: Market, { lab, client }: Awaited<ReturnType<typeof furnish>>, env) {
  const { system, admin, viewer, newUser } = market
  const { db, config } = system
  const other = await market.licensedLab()
  await furnishWithDelivery(system, other.license.id)
  const createdAt = new Date(system.now())

  /** An owner of the portal and of the lab, so that only the proof can be at fault. */
  async function empower({ caller }: typeof admin, data: object = {}) {
    const memberships = { create: { customerId: lab.id, role: 'owner', createdAt } } as const
    await db.user.update({ where: { id: caller.id }, data: { staffRole: 'owner', memberships, ...data } })
  }

  async function signIn({ caller }: typeof admin) {
    const user = await db.user.findUniqueOrThrow({ where: { id: caller.id } })
    const { secret } = await changeIdentity(system, (change) => openSignIn(change, user, 'password'))
    const { name } = portalCookie(config, 'session')
    const key = deriveKey(config.secretKey, 'sign-in cookie').toString('hex')
    // Everyone claims to have chosen the lab.
    const choice = `${portalCookie(config, 'lab').name}=${lab.id}`
    return { cookie: `${name}=${await encode({ token: { secret }, secret: key, salt: name })}; ${choice}` }
  }

  const [ended, waiting, unenrolled] = [await newUser({}), await newUser({}), await newUser({})]
  const chief = await newUser({ staffRole: 'owner' })
  await empower(ended)
  await empower(unenrolled)
  await empower(waiting, { twoStepSince: createdAt })
  await empower(other.member)
  const cookies = {
    nobody: {},
    revoked: await signIn(ended),
    halfway: await signIn(waiting),
    unenrolled: await signIn(unenrolled),
    stranger: await signIn(other.owner),
    member: await signIn(lab.member),
    owner: await signIn(lab.owner),
    viewer: await signIn(viewer),
    admin: await signIn(admin),
    chief: await signIn(chief),
  }
  await endOtherSignIns(ended, '')

  const staffToken = (role: string) => createApiToken(system, { name: role, role })
  const labToken = async (user: Context, id: string) =>
    bearer((await createLabToken(user, id, { name: 'Walk' })).secret)
  const link = (customerId: string, { caller }: typeof admin) =>
    linkAgent(system, { customerId, userId: caller.id, scopes: AGENT_SCOPES })
  const dead = {
    token: await staffToken('owner'),
    key: await createKey(system, lab.license.id, { name: 'Revoked' }),
    client: await createClient(system, lab.license.id, { name: 'Revoked' }),
    link: await link(lab.id, lab.member),
  }
  await revokeApiToken(system, dead.token.id)
  await revokeKey(system, dead.key.id)
  await revokeClient(system, dead.client.id)
  await unlink(system, dead.link.id)
  const agentClient = await createAgentClient(system, {
    name: 'Walker',
    redirect_uris: ['https://agent.example/back'],
    token_endpoint_auth_method: 'client_secret_basic',
    grant_types: ['authorization_code', 'urn:ietf:params:oauth:grant-type:device_code'],
  })
  const asStripe = (secret: string) => (body: string) => {
    const time = Math.floor(Date.now() / 1000)
    return {
      'stripe-signature': `t=${time},v1=${createHmac('sha256', secret).update(`${time}.${body}`).digest('hex')}`,
    }
  }
  const asAirPay = (secret: string) => (body: string) => ({ 'x-airpay-req-h': sign(secret, body) })

  const shown: Record<Proof, Partial<Record<Who, Shown>>> = {
    cookie: cookies,
    token: {
      revoked: bearer(dead.token.secret),
      // A token is for one lab, even if its member is on the other's team and on the staff.
      stranger: await labToken(other.member, other.id),
      member: await labToken(lab.member, lab.id),
      owner: await labToken(lab.owner, lab.id),
      viewer: bearer((await staffToken('viewer')).secret),
      admin: bearer((await staffToken('admin')).secret),
      chief: bearer((await staffToken('owner')).secret),
    },
    key: {
      revoked: { 'x-api-key': dead.key.secret },
      stranger: { 'x-api-key': other.key.secret },
      owner: { 'x-api-key': lab.key.secret },
    },
    agent: {
      revoked: dead.link.auth,
      stranger: (await link(other.id, other.owner)).auth,
      owner: (await link(lab.id, lab.owner)).auth,
    },
    client: {
      revoked: basic(dead.client.id, dead.client.client_secret),
      owner: basic(client.id, client.client_secret),
    },
    'agent client': {
      revoked: basic(agentClient.client_id, 'an old secret'),
      owner: basic(agentClient.client_id, agentClient.client_secret),
    },
    metrics: { revoked: bearer(env.ADMIN_TOKEN), owner: bearer(METRICS_TOKEN) },
    stripe: { revoked: asStripe('an old secret'), owner: asStripe(env.STRIPE_WEBHOOK_SECRET) },
    airpay: { revoked: asAirPay('an old secret'), owner: asAirPay(env.AIRPAY_SECRET_KEY) },
  }
  // Where a cookie must count for nothing, nobody brings the best there is.
  const bestCookie = await signIn(other.member)
  const enrolled = { staffRole: { not: null }, id: { not: unenrolled.caller.id } }
  await db.user.updateMany({ where: enrolled, data: { twoStepSince: createdAt } })
  await db.signIn.updateMany({ data: { address: '127.0.0.1' } })
  await db.signInRules.create({ data: { id: 1, requiresTwoStep: true } })

  return {
    strangersLab: other.id,
    headersOf(who: Who, proof: Proof, body = ''): OutgoingHttpHeaders | null {
      const headers = who === 'nobody' && proof !== 'cookie' ? bestCookie : shown[proof][who]
      return typeof headers === 'function' ? headers(body) : (headers ?? null)
    },
  }
}
