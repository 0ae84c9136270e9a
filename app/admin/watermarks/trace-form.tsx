'use client'

import type { ReactNode } from 'react'
import { TextAreaField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { readRaw } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { MAX_TRACED_CHARACTERS, TOO_MUCH_TO_TRACE } from '@/lib/renditions/watermark/trace-limit'
import { traceAction } from './actions'

/** Next would turn a very long text away before the action could say why. */
async function trace(data: FormData): Promise<FormResult> {
  if (readRaw(data, 'text').length <= MAX_TRACED_CHARACTERS) return traceAction(data)
  return { ok: false, message: TOO_MUCH_TO_TRACE, fields: { text: TOO_MUCH_TO_TRACE } }
}

export function TraceForm(): ReactNode {
  return (
    <Form action={trace} submit="Look for marks">
      <TextAreaField
        name="text"
        label="Text"
        rows={10}
        spellCheck={false}
        hint="A paragraph or two is enough. Copy it straight from where you found it. It is not kept."
      />
    </Form>
  )
}
