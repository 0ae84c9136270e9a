import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { createKeyAction } from '@/components/licensing/key-actions'
import type { PurchasePage } from '@/lib/billing/purchases/page'
import { purchasePath } from '@/lib/billing/purchases/schemas'
import { Section } from '../section'
import { Buttons, SignInButton } from './ways-on'

/** It takes a sign-in, since the agent itself may be the browser on a single-use URL. */
export function FirstKey({ page: { id, license, platform } }: { page: PurchasePage }): ReactNode {
  return (
    <Section title="Start reading">
      <p className="text-muted">
        {platform?.isLinked
          ? 'Your linked agent needs no key, if you let it read. A crawler of your own does.'
          : 'A crawler reads with an API key, and an agent once you link it.'}{' '}
        A key is shown only to you, and never sent to the platform.
      </p>
      {license ? (
        <Form action={createKeyAction.bind(null, license.id)}>
          <input type="hidden" name="name" value="Made at checkout" />
          <SubmitButton>Get an API key</SubmitButton>
        </Form>
      ) : (
        <Buttons>
          <SignInButton next={purchasePath(id)} variant="secondary" />
        </Buttons>
      )}
    </Section>
  )
}
