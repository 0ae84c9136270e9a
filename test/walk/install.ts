import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { Agent, createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { payLinkToken } from '@/lib/billing/payments/pay-link-offer'
import { sealOffer } from '@/lib/billing/purchases/sealed-offer'
import { acceptCost } from '@/lib/bulk/orders'
import { startAirPay } from '../airpay/stand-in'
import { furnish, type Ids } from '../furnish'
import { type SendOptions, send } from '../http'
import { marketOn } from '../market'
import { createTestServices } from '../services'
import { startStripe } from '../stripe/stand-in'
import { startPlatform } from '../ucp/platform'
import { createWayleave } from '../wayleave'
import { METRICS_TOKEN, makeCallers } from './callers'
import { watchChanges } from './changes'

export type Install = Awaited<ReturnType<typeof startInstall>>

/** A built portal and gateway with one of everything. There is no worker, so only a request changes anything. */
export async function startInstall(onClose: (close: () => unknown) => void) {
  // The site's origin, and every other server that a record names.
  const outside = createServer((_, response) => response.end('Sample text.'))
  await once(outside.listen(0, '127.0.0.1'), 'listening')
  const [stripe, airpay] = [await startStripe(), await startAirPay()]
  const agent = new Agent({ keepAlive: true })
  onClose(() => Promise.all([stripe.close(), airpay.close()]))
  onClose(() => outside.close().closeAllConnections())
  onClose(() => agent.destroy())

  const portal = await createWayleave({ role: 'portal', env: { ...stripe.env, ...airpay.env, METRICS_TOKEN } })
  onClose(() => portal.close())
  // It answers thousands of requests, so optimised code pays for itself.
  portal.env.NODE_OPTIONS = `--import=${new URL('../thrift.mjs', import.meta.url).href}`
  const gateway = await createWayleave({ role: 'gateway', env: { ...portal.shared, METRICS_TOKEN } })
  onClose(() => gateway.close())
  const { portalUrl, env } = portal
  const services = await createTestServices({ config: { databaseUrl: env.DATABASE_URL, portalUrl } })
  onClose(() => services.close())

  const market = await marketOn(services)
  const furnished = await furnish(market, `http://127.0.0.1:${(outside.address() as AddressInfo).port}`)
  const { lab, call } = furnished
  const callers = await makeCallers(market, furnished, env)
  await acceptCost(lab.owner, furnished.own['bulk-deliveries']!, { max_cost: '10' })
  await Promise.all([portal.start(), gateway.start()])

  const platform = await startPlatform(`${portalUrl}/.well-known/ucp`)
  onClose(() => platform.close())
  const headers = callers.headersOf('owner', 'agent') as Record<string, string>
  const body = { line_items: [{ item: { id: 'smaller:month' }, quantity: 1 }] }
  const own: Ids = {
    ...furnished.own,
    'checkout-sessions': (await platform.call('create_checkout', { body, headers })).id,
    'sign-ins': (await services.db.signIn.findFirstOrThrow({ where: { userId: lab.owner.caller.id } })).id,
  }
  const ids: Ids = {
    ...furnished.ids,
    ...own,
    files: (await call(`GET /bulk-deliveries/${own['bulk-deliveries']}/files`)).data[0].name,
    offer: sealOffer(services, { plan: 'smaller', version: 1, holderId: lab.id, signerUrl: null }).token,
    'pay-token': payLinkToken(services.config, own.invoices!),
    profile: platform.profileUrl,
    portal: portalUrl,
  }

  return {
    ...callers,
    own,
    ids,
    portalUrl,
    /** The doors at which the rightful caller saw the mark of the lab. */
    marked: new Set<string>(),
    undo: await watchChanges(services.pool),
    send(target: string, options: SendOptions) {
      const port = target.startsWith('/.wayleave/') ? gateway.gatewayPort : portal.port
      const ucp = { 'ucp-agent': `profile="${platform.profileUrl}"`, 'idempotency-key': randomUUID() }
      const headers = { host: `localhost:${port}`, ...(/^\/ucp\/(?!mcp)/.test(target) && ucp), ...options.headers }
      return send(port, target, { ...options, headers, agent } as SendOptions)
    },
  }
}
