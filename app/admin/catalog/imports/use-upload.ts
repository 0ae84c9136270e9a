import { useRouter } from 'next/navigation'
import { useEffect, useRef, useState } from 'react'
import { callAction } from '@/components/forms/form'
import { sendFiles } from '@/components/replay/send-files'
import { announce } from '@/components/ui/announcements'
import { deleteImportAction, startImportAction } from './actions'

type Sending = { readBytes: number } | { readBytes?: undefined; failure: string }

interface Upload {
  sending: Sending
  send: (page: string, file: File) => Promise<void>
  cancel: () => void
}

function warnOfLeaving(event: Event): void {
  event.preventDefault()
}

/** Sends a file in parts below an import's page, and then opens that. It goes on while other pages are shown. */
export function useUpload(): Upload {
  const router = useRouter()
  const [sending, setSending] = useState<Sending>({ failure: '' })
  const live = useRef({ isShown: false, cancelling: new AbortController() })
  useEffect(() => {
    const { current } = live
    current.isShown = true
    return () => void (current.isShown = false)
  }, [])

  async function send(page: string, file: File): Promise<void> {
    const id = page.split('/').at(-1) ?? ''
    const { signal } = (live.current.cancelling = new AbortController())
    const showProgress = (readBytes: number): void => setSending((old) => ('failure' in old ? old : { readBytes }))
    setSending({ readBytes: 0 })
    window.addEventListener('beforeunload', warnOfLeaving)
    try {
      const [sent] = await sendFiles(`${page}/parts`, [file], signal, showProgress)
      signal.throwIfAborted()
      const started = await callAction(() => startImportAction(id, sent?.parts ?? 0), new FormData())
      if (!started.ok) throw new Error(started.message)
      if (live.current.isShown) router.push(page)
      else announce({ message: `${file.name} has been uploaded, and is being imported.` })
    } catch (error) {
      const failure = error instanceof Error && !signal.aborted ? error.message : ''
      setSending({ failure })
      if (!live.current.isShown) announce({ message: `${file.name} was not uploaded. ${failure}`, isFailure: true })
      // If this fails too, the worker gives the upload up within the hour.
      await deleteImportAction(id).catch(() => {})
    } finally {
      window.removeEventListener('beforeunload', warnOfLeaving)
    }
  }

  return { sending, send, cancel: () => live.current.cancelling.abort() }
}
