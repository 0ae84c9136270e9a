'use client'

import { type ReactNode, type SubmitEvent, useEffect, useState } from 'react'
import { announce } from '@/components/ui/announcements'

interface DecisionFormProps {
  action: string
  children: ReactNode
}

/** It is sent once: a second click would cancel the redirects of the first, which work only once. */
export function DecisionForm({ action, children }: DecisionFormProps): ReactNode {
  const [isSent, setIsSent] = useState(false)
  useEffect(() => {
    const reset = (): void => setIsSent(false)
    window.addEventListener('pageshow', reset)
    return () => window.removeEventListener('pageshow', reset)
  }, [])

  // After a sign-in this is still that page's document, whose form-action would stop a post's redirect to the agent.
  async function send(event: SubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault()
    if (isSent) return
    setIsSent(true)
    const answer = await post(action, new FormData(event.currentTarget, event.nativeEvent.submitter))
    if (answer.location) return window.location.assign(answer.location)
    setIsSent(false)
    announce({ isFailure: true, message: answer.error?.message ?? 'The portal did not answer. Try again.' })
  }

  return (
    <form
      method="post"
      action={action}
      aria-busy={isSent}
      onSubmit={(event) => void send(event)}
      className="flex flex-col gap-5 aria-busy:[&_button]:opacity-60"
    >
      {children}
    </form>
  )
}

interface Answer {
  location?: string
  error?: { message: string }
}

function post(action: string, data: FormData): Promise<Answer> {
  const body = new URLSearchParams([...data].filter((field): field is [string, string] => typeof field[1] === 'string'))
  return fetch(action, { method: 'POST', headers: { accept: 'application/json' }, body })
    .then((response) => response.json() as Promise<Answer>)
    .catch(() => ({}))
}
