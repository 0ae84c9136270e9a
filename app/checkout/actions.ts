'use server'

import { refresh } from 'next/cache'
import { readChecked, readOptional, readText } from '@/components/forms/read'
import type { FormResult, Success } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { leavePurchase } from '@/lib/billing/purchases/cancelling'
import { confirmPurchase, joinHeldLicense, payForPurchase } from '@/lib/billing/purchases/confirming'
import { takeOffer } from '@/lib/billing/purchases/offers'
import { redeemPass } from '@/lib/billing/purchases/pass'
import { claimPurchase } from '@/lib/billing/purchases/riding'
import { purchasePath } from '@/lib/billing/purchases/schemas'
import { bindSigner } from '@/lib/billing/purchases/signer'
import type { Ticket } from '@/lib/billing/purchases/visit'
import { requestContext } from '@/lib/identity/request-context'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import { keepTicket, readTicket } from './ticket'

/** A refusal often means that the page is out of date, so it is drawn again. That keeps what was typed. */
function act(id: string, work: (context: Context, ticket: Ticket) => Promise<Success>): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    try {
      return await work(context, await readTicket(context, id))
    } catch (error) {
      if (!isWayleaveError(error)) throw error
      const stale = error.fields?.plan ?? error.fields?.plan_version
      refresh()
      throw stale ? new WayleaveError(error.code, stale) : error
    }
  })
}

async function pay(context: Context, ticket: Ticket): Promise<Success> {
  const { next, url } = await payForPurchase(context, ticket)
  return next === 'checkout' ? { leaveFor: url } : {}
}

export async function redeemPassAction(id: string, token: string): Promise<FormResult> {
  return act(id, async (context) => {
    await keepTicket(context, id, await redeemPass(context, id, token))
    return { goTo: purchasePath(id) }
  })
}

export async function takeOfferAction(token: string, data: FormData): Promise<FormResult> {
  return act('', async (context) => ({
    goTo: purchasePath(await takeOffer(context, token, readOptional(data, 'customer_id'))),
  }))
}

export async function bindSignerAction(id: string): Promise<FormResult> {
  return act(id, async (context, ticket) => {
    await bindSigner(context, ticket)
    return { message: 'The agent can now use this license.' }
  })
}

export async function claimAction(id: string, data: FormData): Promise<FormResult> {
  return act(id, async (context) => {
    await claimPurchase(context, id, readOptional(data, 'customer_id'))
    return {}
  })
}

/** What the page showed. */
interface Seen {
  plan_version: number
  revision: number
}

export async function confirmAction(id: string, seen: Seen, data: FormData): Promise<FormResult> {
  return act(id, async (context, ticket) => {
    const status = await confirmPurchase(context, ticket, {
      plan_version: seen.plan_version,
      revision: seen.revision,
      live_only: readText(data, 'access') === 'live',
      intended_use: readText(data, 'intended_use'),
      code: readText(data, 'code'),
      accept_terms: readChecked(data, 'accept_terms'),
    })
    if (status !== 'awaiting_payment') return {}
    // The request stands whatever happens here, so the form must not stay up to be sent again.
    return pay(context, ticket).catch((error: unknown) => {
      context.log.warn({ err: error }, 'a first payment could not be started')
      return { message: 'Your order stands, but the payment could not be started. Try it again here.' }
    })
  })
}

export async function joinAction(id: string, seenRevision: number): Promise<FormResult> {
  return act(id, async (context, ticket) => {
    await joinHeldLicense(context, ticket, seenRevision)
    return {}
  })
}

export async function payAction(id: string): Promise<FormResult> {
  return act(id, pay)
}

export async function leaveAction(id: string): Promise<FormResult> {
  return act(id, async (context, ticket) => {
    const status = await leavePurchase(context, ticket)
    return status === 'complete' ? { message: 'Your payment had gone through, so nothing was cancelled.' } : {}
  })
}
