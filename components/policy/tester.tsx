'use client'

import { createContext, type ReactNode, use, useState } from 'react'
import { FieldRow, SelectField, TextAreaField, TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import type { FormResult } from '@/components/forms/result'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Disclosure } from '@/components/ui/disclosure'
import { optionsOf } from '@/components/ui/select'
import { SAMPLE_USER_AGENTS as SAMPLES } from '@/lib/policy/sample-clients'
import type { TestView } from '@/lib/policy/tester'
import type { Answer } from './answer'
import { Explanation } from './explanation'

export type TestAction = (draftText: string | undefined, data: FormData) => Promise<Answer<TestView>>

const CLIENTS = optionsOf({
  [SAMPLES.gptbot]: 'GPTBot',
  [SAMPLES.claudebot]: 'ClaudeBot',
  [SAMPLES.perplexitybot]: 'PerplexityBot',
  [SAMPLES.chatgptUser]: 'ChatGPT-User',
  [SAMPLES.googlebot]: 'Googlebot',
  [SAMPLES.bingbot]: 'Bingbot',
  [SAMPLES.chrome]: 'A browser',
  [SAMPLES.imessage]: 'iMessage’s link preview',
  [SAMPLES.feedly]: 'A feed reader',
  [SAMPLES.curl]: 'curl',
  '': 'Another client',
})

const CHECKS = optionsOf({
  verified: 'Assume it is verified',
  impostor: 'Assume it is an impostor',
  unchecked: 'Assume it could not be checked',
  failed: 'Assume an outage of DNS or its list',
  '': 'Check an address',
})

const EditorText = createContext('')

function StaleNotice({ testedText }: { testedText: string }): ReactNode {
  return (
    use(EditorText) !== testedText && (
      <div className="mb-5">
        <Callout>The policy has changed since. Explain the request again.</Callout>
      </div>
    )
  )
}

export function Tester({ action, text, isDraft }: { action: TestAction; text: string; isDraft: boolean }): ReactNode {
  const [userAgent, setUserAgent] = useState<string>(SAMPLES.gptbot)
  const [assumption, setAssumption] = useState('verified')

  async function submit(data: FormData): Promise<FormResult> {
    const answer = await action(isDraft ? text : undefined, data)
    if (answer.ok) {
      const view = (
        <>
          <StaleNotice testedText={text} />
          <Explanation explanation={answer.value} />
        </>
      )
      return { ok: true, view }
    }
    const faults = answer.fields.text
    return faults
      ? { ok: false, message: `The policy cannot be tried until it is put right. ${faults}`, fields: {} }
      : answer
  }

  return (
    <Card
      title="Tester"
      className="xl:row-span-2"
      description={`What ${isDraft ? 'your unsaved text would do' : 'the policy in force does'} with a request. Nothing is sent to the site.`}
    >
      <EditorText value={text}>
        <Form action={submit} submit="Explain" submitVariant="secondary">
          <SelectField
            name="client"
            label="Client"
            options={CLIENTS}
            value={CLIENTS.some(({ value }) => value === userAgent) ? userAgent : ''}
            onChange={({ target }) => setUserAgent(target.value)}
          />
          <TextField
            name="user_agent"
            label="User agent"
            mono
            value={userAgent}
            onChange={({ target }) => setUserAgent(target.value)}
          />
          <TextField name="path" label="Path or URL" mono defaultValue="/" />
          <SelectField
            name="assume"
            label="Verification"
            options={CHECKS}
            value={assumption}
            onChange={({ target }) => setAssumption(target.value)}
          />
          <div hidden={assumption !== ''}>
            <TextField
              name="ip"
              label="Address"
              mono
              disabled={assumption !== ''}
              hint="Checked as the gateway would: by DNS, and the operator’s list."
            />
          </div>
          <Disclosure summary="Signature">
            <TextField
              name="signer"
              label="Signed by"
              mono
              optional
              placeholder="https://chatgpt.com"
              hint="The key directory in its Signature-Agent. The signature is taken to be good."
            />
          </Disclosure>
          <Disclosure summary="Method, host and headers">
            <FieldRow>
              <TextField name="method" label="Method" mono defaultValue="GET" />
              <TextField name="host" label="Host" mono optional />
            </FieldRow>
            <TextAreaField name="headers" label="Headers" mono optional hint="One to a line, as in Accept: text/html" />
          </Disclosure>
        </Form>
      </EditorText>
    </Card>
  )
}
