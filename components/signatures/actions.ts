'use server'

import { readOptional, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { createBinding, revokeBinding, vouchForBinding } from '@/lib/licensing/signing-keys/changes'
import { proveBinding } from '@/lib/licensing/signing-keys/proof'

export async function createBindingAction(
  licenseId: string,
  field: 'jwk' | 'directory',
  data: FormData,
): Promise<FormResult> {
  return runAction(async () => {
    const input = { name: readOptional(data, 'name'), [field]: readText(data, field) }
    const { name, status } = await createBinding(await requestContext(), licenseId, input)
    return status === 'pending' ? `Added ${name}. Now prove that it is yours.` : `Bound ${name}.`
  })
}

export async function proveBindingAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { name } = await proveBinding(await requestContext(), id, { signature: readText(data, 'signature') })
    return `Bound ${name}.`
  })
}

export async function vouchForBindingAction(id: string): Promise<FormResult> {
  return runAction(async () => `Bound ${(await vouchForBinding(await requestContext(), id)).name}.`)
}

export async function revokeBindingAction(id: string): Promise<FormResult> {
  return runAction(async () => `Revoked ${(await revokeBinding(await requestContext(), id)).name}.`)
}
