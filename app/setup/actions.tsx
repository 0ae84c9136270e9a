'use server'

import { redirect } from 'next/navigation'
import { OriginCheck } from '@/components/admin/site-fields'
import { readChecked, readOptional, readRaw, readText, readWords } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { writeSignInCookie } from '@/lib/identity/auth'
import { createFirstOwner } from '@/lib/identity/first-admin'
import { requestContext } from '@/lib/identity/request-context'
import { finishSetup, saveFirstSite } from '@/lib/licensing/first-run'
import { checkOrigin } from '@/lib/licensing/origin-check'
import { SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import { putPublisher } from '@/lib/licensing/publisher'
import { readStarterPlans } from './plans/read-starter-plans'

export async function createOwnerAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const input = { name: readText(data, 'name'), email: readText(data, 'email'), password: readRaw(data, 'password') }
    await writeSignInCookie(context, await createFirstOwner(context, readText(data, 'token'), input))
    redirect('/setup')
  })
}

export async function savePublisherAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const input = { name: readText(data, 'name'), contact_email: readOptional(data, 'contact_email') }
    await putPublisher(await requestContext(), input)
    return { goTo: '/setup/site' }
  })
}

export async function saveSiteAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const origin = readText(data, 'source') === 'sample' ? SAMPLE_ORIGIN : readText(data, 'origin')
    const site = {
      name: readText(data, 'name'),
      hosts: readWords(data, 'hosts'),
      origin,
      preserve_host: readChecked(data, 'preserve_host'),
    }
    if (readText(data, 'intent') === 'test') {
      const host = site.preserve_host ? site.hosts[0] : undefined
      return { view: <OriginCheck check={await checkOrigin(context, { origin, host })} /> }
    }
    await saveFirstSite(context, site)
    return { goTo: '/setup/plans' }
  })
}

export async function finishSetupAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await finishSetup(await requestContext(), readStarterPlans(data))
    return { goTo: '/setup/done' }
  })
}
