import type { KoaContextWithOIDC } from 'oidc-provider'
import type { Services } from '@/lib/platform/context'
import type { Prisma } from '@/lib/platform/generated/client'
import { outcomeParameters } from '../checkout-ride'
import { type Allowed, type Authorization, denial, findAuthorization } from './authorization'
import { browserCookie } from './browser'
import { findStandingLink } from './links'
import { consentPath, PATHS, resumedId, resumePath } from './paths'
import { ENDED } from './problem'
import { recordKey } from './records'
import { showProblem, visitOf } from './visit'

type Next = () => Promise<unknown>

/** None of the library's cookies reaches the browser, so it has no login of its own to remember. */
export async function keepOneCookie(ctx: KoaContextWithOIDC, next: Next): Promise<void> {
  const { context, path, browser } = visitOf(ctx)
  await next().finally(() => ctx.remove('set-cookie'))
  if (path !== PATHS.authorization || !ctx.oidc.entities.Interaction) return
  ctx.set('set-cookie', browserCookie(context.config, browser))
}

/** Lets the library answer the client only in the browser that began, and only while the person's consent holds. */
export async function returnToClient(ctx: KoaContextWithOIDC, next: Next): Promise<unknown> {
  const visit = visitOf(ctx)
  const { context } = visit
  const id = resumedId(visit.path)
  if (id === undefined) return next()
  const authorization = await findAuthorization(context, id, visit.browser)
  if (!authorization) {
    ctx.status = 400
    return showProblem(ctx, ENDED)
  }
  const { result, params, isOwnBrowser } = authorization
  if (!isOwnBrowser || !result) {
    ctx.status = 303
    ctx.set('cache-control', 'no-store')
    return ctx.redirect(context.config.portalUrl + consentPath(authorization.id))
  }

  const lapse = 'consent' in result ? await findLapse(context, result) : null
  if (lapse) await withdraw(context, authorization, lapse)
  const { checkout, client_id: clientId } = params
  const ride = checkout === undefined ? null : { checkout, clientId, resumePath: resumePath(id) }
  const outcome = ride ? await outcomeParameters(context, ride) : {}
  await next()

  const location = URL.parse(ctx.response.get('location'))
  if (!location?.searchParams.has('iss') || Object.keys(outcome).length === 0) return
  for (const [name, value] of Object.entries(outcome)) location.searchParams.set(name, value)
  ctx.redirect(location.href)
}

async function findLapse(services: Services, { consent, signInId }: Allowed): Promise<string | null> {
  const where = { id: signInId, expiresAt: { gt: new Date(services.now()) } }
  if ((await services.db.signIn.count({ where })) === 0) return 'The person signed out before the link was complete.'
  return (await findStandingLink(services, consent.grantId)) ? null : 'The agent has been unlinked.'
}

async function withdraw({ db }: Services, { id, record }: Authorization, reason: string): Promise<void> {
  const payload = { ...(record.payload as Prisma.JsonObject), result: { ...denial(reason) } }
  await db.oauthRecord.updateMany({ where: recordKey('Interaction', id), data: { payload } })
}
