'use server'

import { readChecked, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { blockPlatform, unblockPlatform } from '@/lib/commerce/platforms/blocking'
import { updateUcpSettings } from '@/lib/commerce/platforms/settings'
import { requestContext } from '@/lib/identity/request-context'

export async function saveUcpSettingsAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await updateUcpSettings(await requestContext(), {
      enabled: readChecked(data, 'enabled'),
      require_signature: readChecked(data, 'require_signature'),
    })
    return 'Saved.'
  })
}

/** With `origin` null, it is the one that was typed. */
export async function blockPlatformAction(origin: string | null, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const blocked = await blockPlatform(await requestContext(), { origin: origin ?? readText(data, 'origin') })
    return `Blocked ${blocked.origin}.`
  })
}

export async function unblockPlatformAction(origin: string): Promise<FormResult> {
  return runAction(async () => {
    await unblockPlatform(await requestContext(), { origin })
    return `Unblocked ${origin}.`
  })
}
