'use server'

import { readAll, readOptional, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { answerAudit } from '@/lib/contracts/audit-steps'
import { requestContext } from '@/lib/identity/request-context'

export async function answerAuditAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const statements = readAll(data, 'term').map((term, index) => ({
      term,
      answer: readOptional(data, `statements.${index}.answer`),
      comment: readText(data, `statements.${index}.comment`),
    }))
    await answerAudit(await requestContext(), id, { statements, text: readText(data, 'text') })
    return 'Sent your answer to the publisher.'
  })
}
