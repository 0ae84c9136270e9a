'use server'

import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { rotateContentKeys } from '@/lib/protocols/olp/content-key-rotation'
import { markTokenKeyCompromised, rotateTokenKey } from '@/lib/protocols/olp/token-keys/keys'

export async function rotateTokenKeyAction(): Promise<FormResult> {
  return runAction(async () => {
    await rotateTokenKey(await requestContext())
    return 'A new key signs tokens from now on.'
  })
}

export async function markCompromisedAction(keyId: string): Promise<FormResult> {
  return runAction(async () => {
    await markTokenKeyCompromised(await requestContext(), keyId)
    return 'The key is withdrawn, and its tokens are refused.'
  })
}

export async function rotateContentKeysAction(slug: string): Promise<FormResult> {
  return runAction(async () => {
    const { site_name } = await rotateContentKeys(await requestContext(), slug)
    return `${site_name} encrypts with new keys from now on.`
  })
}
