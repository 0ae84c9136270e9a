'use server'

import { readAll, readChecked, readText, readWords } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { formatCount } from '@/components/ui/format'
import { checkIdentityProvider } from '@/lib/identity/agents/chaining/provider-keys'
import {
  addIdentityProvider,
  removeIdentityProvider,
  updateIdentityProvider,
} from '@/lib/identity/agents/chaining/providers'
import { requestContext } from '@/lib/identity/request-context'
import { WayleaveError } from '@/lib/platform/errors'

export async function addProviderAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const { id, name } = await addIdentityProvider(context, { ...readProvider(data), issuer: readText(data, 'issuer') })
    const { problem } = await checkIdentityProvider(context, id)
    return problem === null
      ? `Listed ${name}, and found its keys.`
      : `Listed ${name}, but it cannot be used yet. ${problem}`
  })
}

export async function updateProviderAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { name } = await updateIdentityProvider(await requestContext(), id, readProvider(data))
    return `Saved ${name}.`
  })
}

export async function checkProviderAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    const { problem, signing_keys, jwks_uri } = await checkIdentityProvider(await requestContext(), id)
    if (problem !== null) throw new WayleaveError('unavailable', problem)
    return `Found ${formatCount(signing_keys, 'signing key')} at ${jwks_uri}.`
  })
}

export async function removeProviderAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await removeIdentityProvider(await requestContext(), id)
    return 'Removed the provider.'
  })
}

function readProvider(data: FormData): object {
  return {
    name: readText(data, 'name'),
    required_claims: readWords(data, 'required_claims'),
    scopes: readAll(data, 'scopes'),
    trust_verified_email: readChecked(data, 'trust_verified_email'),
  }
}
