'use server'

import { redirect } from 'next/navigation'
import { requestVisitor } from '@/components/consent/visitor'
import { readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { findDeviceRequest } from '@/lib/protocols/oauth/server/device'
import { devicePath } from '@/lib/protocols/oauth/server/paths'

export async function enterCodeAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { userCode } = await findDeviceRequest(await requestVisitor(), readText(data, 'user_code'))
    redirect(devicePath(userCode))
  })
}
