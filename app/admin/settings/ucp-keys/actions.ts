'use server'

import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { markProfileKeyCompromised, rotateProfileKey } from '@/lib/commerce/keys/keys'
import { requestContext } from '@/lib/identity/request-context'

export async function rotateUcpKeyAction(): Promise<FormResult> {
  return runAction(async () => {
    await rotateProfileKey(await requestContext())
    return 'A new key is published, and takes over in an hour.'
  })
}

export async function markCompromisedAction(keyId: string): Promise<FormResult> {
  return runAction(async () => {
    await markProfileKeyCompromised(await requestContext(), keyId)
    return 'The key is withdrawn from your profile.'
  })
}
