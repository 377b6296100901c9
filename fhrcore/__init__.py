"""Fetal heart rate signals: formats, baselines, events, guidelines and evaluation."""
