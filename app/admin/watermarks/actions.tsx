'use server'

import { readRaw } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { traceWatermarks } from '@/lib/renditions/watermark/trace'
import { TraceResult } from './trace-result'

export async function traceAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const trace = await traceWatermarks(await requestContext(), {
      text: readRaw(data, 'text').replaceAll('\r\n', '\n'),
    })
    return { view: <TraceResult trace={trace} /> }
  })
}
