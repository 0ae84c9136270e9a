'use server'

import { readOptional } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { checkSetup } from '@/lib/protocols/setup-check/check-setup'
import { SetupReport } from './setup-report'

export async function checkSetupAction(slug: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const check = await checkSetup(await requestContext(), slug, { path: readOptional(data, 'path') })
    return { view: <SetupReport check={check} /> }
  })
}
