'use server'

import { readOptional, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { putLogo, removeLogo } from '@/lib/licensing/logo'
import { putPublisher } from '@/lib/licensing/publisher'

export async function savePublisherAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const input = { name: readText(data, 'name'), contact_email: readOptional(data, 'contact_email') }
    await putPublisher(await requestContext(), input)
    return 'Saved your details.'
  })
}

export async function uploadLogoAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const file = data.get('logo')
    await putLogo(await requestContext(), new Uint8Array(file instanceof Blob ? await file.arrayBuffer() : []))
    return 'Saved the logo.'
  })
}

export async function removeLogoAction(): Promise<FormResult> {
  return runAction(async () => {
    await removeLogo(await requestContext())
    return 'Removed the logo.'
  })
}
