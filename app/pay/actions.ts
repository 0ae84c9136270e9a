'use server'

import { refresh } from 'next/cache'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { payByLink } from '@/lib/billing/payments/pay-link'
import { requestContext } from '@/lib/identity/request-context'

export async function payByLinkAction(invoiceId: string, token: string): Promise<FormResult> {
  return runAction(async () => {
    const url = await payByLink(await requestContext(), { invoiceId, token }).catch((error: unknown) => {
      // A refusal often means that the page is out of date.
      refresh()
      throw error
    })
    return url ? { leaveFor: url } : {}
  })
}
